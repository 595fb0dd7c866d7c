// Sizes, rectangles and fractions, with media-ctl's notation for them.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace v4l2emu {

// No picture is wider or higher than this, so its byte count fits the ABI's 32 bits.
inline constexpr uint32_t kMaxDimension = 16384;

// To a multiple of `unit`. Neither may be negative.
template <class T>
constexpr T RoundUp(T value, std::type_identity_t<T> unit) {
  return (value + unit - 1) / unit * unit;
}

struct Size {
  uint32_t width = 0;
  uint32_t height = 0;

  // On each axis, with both ends included.
  bool Within(Size min, Size max) const {
    return width >= min.width && width <= max.width && height >= min.height && height <= max.height;
  }

  bool operator==(const Size&) const = default;
};

struct Rect {
  int32_t left = 0;
  int32_t top = 0;
  uint32_t width = 0;
  uint32_t height = 0;

  // The rectangle at the origin that covers `size`.
  static Rect Of(Size size) { return {0, 0, size.width, size.height}; }

  Size size() const { return {width, height}; }
  int64_t right() const { return int64_t{left} + width; }
  int64_t bottom() const { return int64_t{top} + height; }
  bool empty() const { return width == 0 || height == 0; }
  bool Contains(const Rect& other) const;
  // The common part, which may be empty.
  Rect Intersect(const Rect& other) const;

  bool operator==(const Rect&) const = default;
};

struct Fraction {
  uint32_t numerator = 0;
  uint32_t denominator = 1;

  // In lowest terms, and approximated if those need more than 32 bits.
  static Fraction Reduced(uint64_t numerator, uint64_t denominator);
  // The interval of a frame rate. NTSC rates such as 29.97 become 1001/30000.
  static Fraction FromFps(double fps);

  double value() const { return static_cast<double>(numerator) / denominator; }

  bool operator==(const Fraction&) const = default;
};

std::string ToString(Size size);          // 640x480
std::string ToString(const Rect& rect);   // (8,8)/640x480
std::string ToString(Fraction fraction);  // 1/30
std::ostream& operator<<(std::ostream& out, Size size);
std::ostream& operator<<(std::ostream& out, const Rect& rect);
std::ostream& operator<<(std::ostream& out, Fraction fraction);

std::optional<Size> ParseSize(std::string_view text);
std::optional<Rect> ParseRect(std::string_view text);
// "3/2" or "3". The denominator is never 0.
std::optional<Fraction> ParseFraction(std::string_view text);

}  // namespace v4l2emu
