// A control's value, and what each type of control accepts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/controls/spec.h"

namespace v4l2emu::controls {

// Every element, laid out as the ABI carries it. Strings are padded with zeros, so equal values
// have equal bytes.
using Value = std::vector<std::byte>;

bool IsMenu(const Spec& spec);
// Whether the elements are numbers, and not strings or areas.
bool IsNumeric(const Spec& spec);
// An array or a compound type: what V4L2_CTRL_FLAG_NEXT_COMPOUND lists.
bool IsCompound(const Spec& spec);
// A single string. An array of strings is carried as any other array is.
bool IsString(const Spec& spec);
bool IsDynamic(const Spec& spec);
// Whether the value travels behind a pointer.
bool HasPayload(const Spec& spec);
// Whether G_CTRL and S_CTRL can carry the value.
bool Is32Bit(const Spec& spec);

size_t ElementSize(const Spec& spec);
// The product of the dimensions.
size_t MaxElements(const Spec& spec);
// The numbers that an element of `type` can hold.
Range LimitsOf(uint32_t type);
// Whether a menu has an item at `index`, whatever its range.
bool HasItem(const Spec& spec, int64_t index);

int64_t NumberAt(const Spec& spec, const Value& value, size_t index = 0);
// A number is cut to the element's width.
Value Repeated(const Spec& spec, int64_t number, size_t elements = 1);
Value DefaultValue(const Spec& spec, const Range& range, size_t elements);

// Makes each element the nearest that the control accepts, or says why there is none.
Result Conform(const Spec& spec, const Range& range, Value& value);

// For people. A long array is cut short.
std::string ToText(const Spec& spec, const Value& value);

}  // namespace v4l2emu::controls
