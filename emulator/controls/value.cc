#include "emulator/controls/value.h"

#include <linux/videodev2.h>

#include <algorithm>
#include <cstring>
#include <limits>
#include <string_view>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "emulator/abi/text.h"

namespace v4l2emu::controls {
namespace {

// Calls `function` with a zero of the C type that holds a numeric element.
template <class Function>
auto WithNumberType(uint32_t type, const Function& function) {
  switch (type) {
    case V4L2_CTRL_TYPE_U8:
      return function(uint8_t{});
    case V4L2_CTRL_TYPE_U16:
      return function(uint16_t{});
    case V4L2_CTRL_TYPE_U32:
    case V4L2_CTRL_TYPE_BITMASK:
      return function(uint32_t{});
    case V4L2_CTRL_TYPE_INTEGER64:
      return function(int64_t{});
    default:
      return function(int32_t{});
  }
}

template <class T>
T Load(const Value& value, size_t index) {
  T element;
  std::memcpy(&element, &value[index * sizeof(T)], sizeof(T));
  return element;
}

template <class T>
void Store(Value& value, size_t index, T element) {
  std::memcpy(&value[index * sizeof(T)], &element, sizeof(T));
}

void StoreNumber(const Spec& spec, Value& value, size_t index, int64_t number) {
  WithNumberType(spec.type,
                 [&](auto zero) { Store(value, index, static_cast<decltype(zero)>(number)); });
}

std::string_view StringAt(const Spec& spec, const Value& value, size_t index) {
  const char* text = reinterpret_cast<const char*>(&value[index * ElementSize(spec)]);
  return {text, strnlen(text, ElementSize(spec))};
}

// Halves round up. Offsets from the minimum are unsigned, so that no range overflows them.
int64_t NearestStep(int64_t number, const Range& range) {
  const auto base = static_cast<uint64_t>(range.min);
  const uint64_t width = static_cast<uint64_t>(range.max) - base;
  uint64_t offset = static_cast<uint64_t>(std::clamp(number, range.min, range.max)) - base;
  offset += std::min(range.step / 2, width - offset);
  return static_cast<int64_t>(base + offset - offset % range.step);
}

ResultOr<int64_t> NearestNumber(const Spec& spec, const Range& range, int64_t number) {
  switch (spec.type) {
    case V4L2_CTRL_TYPE_BOOLEAN:
      return int64_t{number != 0};
    case V4L2_CTRL_TYPE_BITMASK:
      return number & range.max;
    case V4L2_CTRL_TYPE_BUTTON:
    case V4L2_CTRL_TYPE_CTRL_CLASS:
      return int64_t{0};
    case V4L2_CTRL_TYPE_MENU:
    case V4L2_CTRL_TYPE_INTEGER_MENU:
      if (number < range.min || number > range.max) {
        return Error(ERANGE, "\"%s\" has items %d to %d, not %d", spec.title, range.min, range.max,
                     number);
      }
      if (HasItem(spec, number)) return number;
      return Error(EINVAL, "the menu of \"%s\" leaves out item %d", spec.title, number);
    default:
      return NearestStep(number, range);
  }
}

Result ConformString(const Spec& spec, const Range& range, Value& value, size_t index) {
  const size_t length = StringAt(spec, value, index).size();
  const auto min = static_cast<size_t>(range.min);
  if (length < min || length == ElementSize(spec) || (length - min) % range.step != 0) {
    return Error(ERANGE, "\"%s\" takes %d to %d characters in steps of %d, not %d%s", spec.title,
                 range.min, range.max, range.step, length,
                 length == ElementSize(spec) ? " or more" : "");
  }
  std::memset(&value[index * ElementSize(spec) + length], 0, ElementSize(spec) - length);
  return Ok();
}

Result ConformElement(const Spec& spec, const Range& range, Value& value, size_t index) {
  if (spec.type == V4L2_CTRL_TYPE_STRING) return ConformString(spec, range, value, index);
  if (spec.type == V4L2_CTRL_TYPE_AREA) {
    const auto area = Load<v4l2_area>(value, index);
    if (area.width != 0 && area.height != 0) return Ok();
    return Error(EINVAL, "\"%s\" cannot be the empty area %dx%d", spec.title, area.width,
                 area.height);
  }
  ASSIGN_OR_RETURN(const int64_t number, NearestNumber(spec, range, NumberAt(spec, value, index)));
  StoreNumber(spec, value, index, number);
  return Ok();
}

std::string ElementText(const Spec& spec, const Value& value, size_t index) {
  if (spec.type == V4L2_CTRL_TYPE_STRING) {
    return absl::StrCat("\"", absl::CEscape(abi::ToAbsl(StringAt(spec, value, index))), "\"");
  }
  if (spec.type == V4L2_CTRL_TYPE_AREA) {
    const auto area = Load<v4l2_area>(value, index);
    return ToString(Size{area.width, area.height});
  }
  const int64_t number = NumberAt(spec, value, index);
  if (spec.type == V4L2_CTRL_TYPE_BITMASK) return absl::StrFormat("0x%08x", number);
  if (!IsMenu(spec) || !HasItem(spec, number)) return absl::StrCat(number);
  const auto item = static_cast<size_t>(number);
  if (spec.type == V4L2_CTRL_TYPE_MENU) return absl::StrCat(number, " (", spec.items[item], ")");
  return absl::StrCat(number, " (", spec.int_items[item], ")");
}

}  // namespace

bool IsMenu(const Spec& spec) {
  return spec.type == V4L2_CTRL_TYPE_MENU || spec.type == V4L2_CTRL_TYPE_INTEGER_MENU;
}

bool IsNumeric(const Spec& spec) {
  return spec.type != V4L2_CTRL_TYPE_STRING && spec.type != V4L2_CTRL_TYPE_AREA;
}

bool IsCompound(const Spec& spec) {
  return !spec.dims.empty() || spec.type >= V4L2_CTRL_COMPOUND_TYPES;
}

bool IsString(const Spec& spec) { return spec.type == V4L2_CTRL_TYPE_STRING && spec.dims.empty(); }

bool IsDynamic(const Spec& spec) { return (spec.flags & V4L2_CTRL_FLAG_DYNAMIC_ARRAY) != 0; }

bool HasPayload(const Spec& spec) { return IsCompound(spec) || IsString(spec); }

bool Is32Bit(const Spec& spec) {
  return !HasPayload(spec) && spec.type != V4L2_CTRL_TYPE_INTEGER64;
}

size_t ElementSize(const Spec& spec) {
  if (spec.type == V4L2_CTRL_TYPE_STRING) return static_cast<size_t>(spec.range.max) + 1;
  if (spec.type == V4L2_CTRL_TYPE_AREA) return sizeof(v4l2_area);
  return WithNumberType(spec.type, [](auto zero) { return sizeof(zero); });
}

size_t MaxElements(const Spec& spec) {
  size_t elements = 1;
  for (const uint32_t dimension : spec.dims) elements *= dimension;
  return elements;
}

Range LimitsOf(uint32_t type) {
  if (type == V4L2_CTRL_TYPE_BOOLEAN) return {0, 1};
  return WithNumberType(type, [](auto zero) {
    using Limits = std::numeric_limits<decltype(zero)>;
    return Range{Limits::min(), Limits::max()};
  });
}

bool HasItem(const Spec& spec, int64_t index) {
  const auto item = static_cast<uint64_t>(index);
  if (item < 64 && (spec.skip_mask >> item & 1) != 0) return false;
  if (spec.type == V4L2_CTRL_TYPE_INTEGER_MENU) return item < spec.int_items.size();
  return item < spec.items.size() && !spec.items[item].empty();
}

int64_t NumberAt(const Spec& spec, const Value& value, size_t index) {
  return WithNumberType(spec.type,
                        [&](auto zero) -> int64_t { return Load<decltype(zero)>(value, index); });
}

Value Repeated(const Spec& spec, int64_t number, size_t elements) {
  Value value(elements * ElementSize(spec));
  for (size_t i = 0; i < elements; ++i) StoreNumber(spec, value, i, number);
  return value;
}

Value DefaultValue(const Spec& spec, const Range& range, size_t elements) {
  if (IsNumeric(spec)) return Repeated(spec, range.default_value, elements);
  Value value(elements * ElementSize(spec));
  for (size_t i = 0; i < elements; ++i) {
    if (spec.type == V4L2_CTRL_TYPE_AREA) {
      Store(value, i, v4l2_area{spec.area.width, spec.area.height});
    } else {
      std::fill_n(&value[i * ElementSize(spec)], range.min, std::byte{' '});
    }
  }
  return value;
}

Result Conform(const Spec& spec, const Range& range, Value& value) {
  const size_t elements = value.size() / ElementSize(spec);
  for (size_t i = 0; i < elements; ++i) RETURN_IF_ERROR(ConformElement(spec, range, value, i));
  return Ok();
}

std::string ToText(const Spec& spec, const Value& value) {
  if (spec.dims.empty()) return ElementText(spec, value, 0);
  constexpr size_t kShown = 8;
  const size_t elements = value.size() / ElementSize(spec);
  std::string text = "[";
  for (size_t i = 0; i < std::min(elements, kShown); ++i) {
    absl::StrAppend(&text, i == 0 ? "" : ", ", ElementText(spec, value, i));
  }
  if (elements > kShown) absl::StrAppend(&text, " and ", elements - kShown, " more");
  return text + "]";
}

}  // namespace v4l2emu::controls
