#include "emulator/geometry/geometry.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <numeric>
#include <ostream>

#include "absl/strings/str_format.h"

namespace v4l2emu {
namespace {

// Reads numbers and punctuation, with any spaces between them.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text) {}

  template <class T>
  bool Number(T& value) {
    SkipSpaces();
    const auto [end, error] = std::from_chars(text_.data(), text_.data() + text_.size(), value);
    text_.remove_prefix(static_cast<size_t>(end - text_.data()));
    return error == std::errc();
  }

  bool OneOf(std::string_view characters) {
    SkipSpaces();
    if (text_.empty() || characters.find(text_.front()) == std::string_view::npos) return false;
    text_.remove_prefix(1);
    return true;
  }

  bool AtEnd() {
    SkipSpaces();
    return text_.empty();
  }

 private:
  void SkipSpaces() { text_.remove_prefix(std::min(text_.find_first_not_of(' '), text_.size())); }

  std::string_view text_;
};

}  // namespace

bool Rect::Contains(const Rect& other) const {
  return left <= other.left && top <= other.top && right() >= other.right() &&
         bottom() >= other.bottom();
}

Rect Rect::Intersect(const Rect& other) const {
  const int32_t x = std::max(left, other.left);
  const int32_t y = std::max(top, other.top);
  const int64_t w = std::min(right(), other.right()) - x;
  const int64_t h = std::min(bottom(), other.bottom()) - y;
  if (w <= 0 || h <= 0) return {};
  return {x, y, static_cast<uint32_t>(w), static_cast<uint32_t>(h)};
}

Fraction Fraction::Reduced(uint64_t numerator, uint64_t denominator) {
  const uint64_t divisor = std::max<uint64_t>(std::gcd(numerator, denominator), 1);
  numerator /= divisor;
  denominator /= divisor;
  while (std::max(numerator, denominator) > std::numeric_limits<uint32_t>::max()) {
    numerator = numerator / 2 + numerator % 2;
    denominator = denominator / 2 + denominator % 2;
  }
  return {static_cast<uint32_t>(numerator), static_cast<uint32_t>(denominator)};
}

Fraction Fraction::FromFps(double fps) {
  const double ntsc_base = std::round(fps * 1.001);
  if (fps > 10 && fps != ntsc_base && std::abs(fps - ntsc_base / 1.001) < 0.005) {
    return Reduced(1001, static_cast<uint64_t>(ntsc_base) * 1000);
  }
  return Reduced(1000, static_cast<uint64_t>(std::max(1.0, std::round(fps * 1000))));
}

std::string ToString(Size size) { return absl::StrFormat("%ux%u", size.width, size.height); }

std::string ToString(const Rect& rect) {
  return absl::StrFormat("(%d,%d)/%ux%u", rect.left, rect.top, rect.width, rect.height);
}

std::string ToString(Fraction fraction) {
  return absl::StrFormat("%u/%u", fraction.numerator, fraction.denominator);
}

std::ostream& operator<<(std::ostream& out, Size size) { return out << ToString(size); }
std::ostream& operator<<(std::ostream& out, const Rect& rect) { return out << ToString(rect); }
std::ostream& operator<<(std::ostream& out, Fraction fraction) { return out << ToString(fraction); }

std::optional<Size> ParseSize(std::string_view text) {
  Scanner in(text);
  Size size;
  if (in.Number(size.width) && in.OneOf("xX") && in.Number(size.height) && in.AtEnd()) return size;
  return std::nullopt;
}

std::optional<Rect> ParseRect(std::string_view text) {
  Scanner in(text);
  Rect rect;
  if (in.OneOf("(") && in.Number(rect.left) && in.OneOf(",") && in.Number(rect.top) &&
      in.OneOf(")") && in.OneOf("/") && in.Number(rect.width) && in.OneOf("xX") &&
      in.Number(rect.height) && in.AtEnd()) {
    return rect;
  }
  return std::nullopt;
}

std::optional<Fraction> ParseFraction(std::string_view text) {
  Scanner in(text);
  Fraction fraction;
  if (!in.Number(fraction.numerator)) return std::nullopt;
  if (in.OneOf("/") && !in.Number(fraction.denominator)) return std::nullopt;
  if (!in.AtEnd() || fraction.denominator == 0) return std::nullopt;
  return fraction;
}

}  // namespace v4l2emu
