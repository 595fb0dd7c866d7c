#include "emulator/text/field.h"

#include <algorithm>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "emulator/text/limits.h"
#include "emulator/text/notation.h"
#include "emulator/text/text.h"

namespace v4l2emu::text {

Field Field::operator[](std::string_view name) const {
  const Node* child = node_ != nullptr ? node_->Find(name) : nullptr;
  return Field(child, child != nullptr ? child->place : place_, *faults_).Knowing(vendor_codes());
}

Field Field::Knowing(const abi::VendorCodes& codes) const {
  Field field = *this;
  field.vendor_codes_ = &codes;
  return field;
}

const abi::VendorCodes& Field::vendor_codes() const {
  static const auto* const kNone = new abi::VendorCodes;
  return vendor_codes_ != nullptr ? *vendor_codes_ : *kNone;
}

std::vector<Field> Field::All(std::string_view name, size_t limit) const {
  std::vector<Field> items;
  if (node_ == nullptr) return items;
  for (const Node& child : node_->fields) {
    if (child.name != name) continue;
    const Field item = Field(child, *faults_).Knowing(vendor_codes());
    if (items.size() == limit) {
      item.Fault("more than the limit of %d of %s", limit, Quoted(name));
      break;
    }
    items.push_back(item);
  }
  return items;
}

std::vector<Field> Field::Children() const {
  std::vector<Field> children;
  if (node_ == nullptr) return children;
  children.reserve(node_->fields.size());
  for (const Node& child : node_->fields)
    children.push_back(Field(child, *faults_).Knowing(vendor_codes()));
  return children;
}

void Field::Forbid(std::initializer_list<std::string_view> names, const char* where) const {
  for (const std::string_view name : names) {
    if (const Field field = (*this)[name]) field.Fault("%s has no meaning %s", field.name(), where);
  }
}

void Field::AllowOnly(std::initializer_list<std::string_view> names, const char* where) const {
  if (node_ == nullptr) return;
  for (const Node& child : node_->fields) {
    if (std::find(names.begin(), names.end(), child.name) == names.end())
      Forbid({child.name}, where);
  }
}

Field Field::Require(std::string_view name) const {
  const Field field = (*this)[name];
  if (!field) Fault("this %s lacks %s", this->name(), Quoted(name));
  return field;
}

bool Field::Flag(bool otherwise) const {
  const auto* value = Value<bool>();
  return value != nullptr ? *value : otherwise;
}

uint32_t Field::Unsigned(uint32_t otherwise, uint32_t min, uint32_t max) const {
  return static_cast<uint32_t>(Unsigned64(otherwise, min, max));
}

uint64_t Field::Unsigned64(uint64_t otherwise, uint64_t min, uint64_t max) const {
  const auto* value = Value<uint64_t>();
  if (value == nullptr) return otherwise;
  if (*value >= min && *value <= max) return *value;
  Fault("%s is %d, but must be from %d to %d", name(), *value, min, max);
  return otherwise;
}

int64_t Field::Integer(int64_t otherwise) const {
  const auto* value = Value<int64_t>();
  return value != nullptr ? *value : otherwise;
}

double Field::Real(double otherwise, double min, double max) const {
  const auto* value = Value<double>();
  if (value == nullptr) return otherwise;
  if (*value >= min && *value <= max) return *value;
  Fault("%s is %g, but must be from %g to %g", name(), *value, min, max);
  return otherwise;
}

std::optional<std::string> Field::Text(size_t max_bytes) const {
  const auto* value = Value<std::string>();
  // Once the report is full, the search for suggestions would only waste time.
  if (value == nullptr || faults_->full()) return std::nullopt;
  if (std::any_of(value->begin(), value->end(), absl::ascii_iscntrl)) {
    Fault("%s holds a control character", name());
  } else if (value->size() > max_bytes) {
    Fault("%s is %d bytes long, but the limit is %d", name(), value->size(), max_bytes);
  } else {
    return *value;
  }
  return std::nullopt;
}

std::optional<uint32_t> Field::Name(const abi::Names& names, const char* what) const {
  const std::optional<std::string> text = Text();
  if (!text) return std::nullopt;
  const absl::StatusOr<uint32_t> value = ParseName(*text, names, what);
  if (value.ok()) return *value;
  Fault("%s", value.status().message());
  return std::nullopt;
}

int Field::Errno(int otherwise) const {
  const std::optional<uint32_t> error = Name(abi::kErrors, "errno");
  return error ? static_cast<int>(*error) : otherwise;
}

bool Field::CheckSize(Size size, uint32_t least) const {
  if (std::min(size.width, size.height) >= least &&
      std::max(size.width, size.height) <= kMaxDimension) {
    return true;
  }
  Fault("the size is %s, but each side must be from %d to %d", ToString(size), least,
        kMaxDimension);
  return false;
}

std::optional<Size> Field::AsSize(uint32_t least) const {
  const std::optional<std::string> text = Text();
  if (!text) return std::nullopt;
  const std::optional<Size> size = ParseSize(*text);
  if (!size) Fault("%s is not a size like \"640x480\"", Quoted(*text));
  return size && CheckSize(*size, least) ? size : std::nullopt;
}

std::optional<Rect> Field::AsRect(uint32_t least) const {
  const std::optional<std::string> text = Text();
  if (!text) return std::nullopt;
  const std::optional<Rect> rect = ParseRect(*text);
  if (!rect) {
    Fault("%s is not a rectangle like \"(0,0)/640x480\"", Quoted(*text));
  } else if (std::max(std::llabs(rect->left), std::llabs(rect->top)) > kMaxDimension) {
    Fault("%s starts more than %d from the origin", ToString(*rect), kMaxDimension);
  } else if (CheckSize(rect->size(), least)) {
    return rect;
  }
  return std::nullopt;
}

std::optional<Fraction> Field::AsFraction() const {
  const std::optional<std::string> text = Text();
  if (!text) return std::nullopt;
  const std::optional<Fraction> fraction = ParseFraction(*text);
  if (fraction && fraction->numerator != 0) return fraction;
  Fault("%s is not a fraction above 0 like \"1/2\"", Quoted(*text));
  return std::nullopt;
}

std::optional<uint32_t> Field::Code() const {
  const std::string* text = Value<std::string>();
  const std::optional<uint32_t> number = text != nullptr ? ParseNumber(*text) : std::nullopt;
  if (number && vendor_codes().contains(*number)) return number;
  return Name(abi::kBusCodes, "media bus code");
}

std::optional<abi::Format> Field::AsFormat(uint32_t field) const {
  std::optional<std::string> text = Text();
  if (!text) return std::nullopt;
  // A vendor's code takes the defaults of the code that it is like.
  const size_t slash = text->find('/');
  const uint32_t number = ParseNumber(text->substr(0, slash)).value_or(0);
  const uint32_t like = abi::DrawnCode(vendor_codes(), number);
  if (like != number && slash != std::string::npos)
    text->replace(0, slash, abi::kBusCodes.NameOf(like));
  absl::StatusOr<abi::Format> format = ParseFormat(*text, field);
  if (!format.ok()) {
    Fault("%s", format.status().message());
  } else if (!IsKnown(*format)) {
    Fault("only a format in `start` may hold a value that has no name%s",
          abi::kBusCodes.Has(format->code) ? "" : "; declare a code with `vendor_code`");
  } else if (CheckSize(format->size)) {
    if (like != number) format->code = number;
    return *format;
  }
  return std::nullopt;
}

std::vector<uint32_t> Field::Names(std::string_view list, const abi::Names& names,
                                   const char* what) const {
  return Distinct(list, [&](const Field& item) { return item.Name(names, what); });
}

std::vector<uint32_t> Field::Codes(std::string_view list) const {
  return Distinct(list, [](const Field& item) { return item.Code(); });
}

std::vector<Size> Field::Sizes(std::string_view list) const {
  return Distinct(list, [](const Field& item) { return item.AsSize(); });
}

std::vector<Fraction> Field::Intervals(std::string_view list) const {
  return Distinct(list, [](const Field& item) {
    const double fps = item.Real(0, kMinFps, kMaxFps);
    return fps != 0 ? std::optional(Fraction::FromFps(fps)) : std::nullopt;
  });
}

}  // namespace v4l2emu::text
