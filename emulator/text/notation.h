// media-ctl's notation for names and formats, which boards and dumps share.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "emulator/abi/format.h"
#include "emulator/abi/names.h"

namespace v4l2emu::text {

// Decimal, or hexadecimal after "0x".
std::optional<uint32_t> ParseNumber(std::string_view text);

// The value of a name. `what` says in the message for an unknown one what it should have been.
absl::StatusOr<uint32_t> ParseName(std::string_view name, const abi::Names& names,
                                   const char* what);
// A media bus code's name, "unknown" or a number.
absl::StatusOr<uint32_t> ParseCode(std::string_view text);

// "CODE/WxH key:value...". Without its key, the field is `field` and the colorspace the code's own.
absl::StatusOr<abi::Format> ParseFormat(std::string_view text, uint32_t field = V4L2_FIELD_NONE);
// Whether the code, the field and the colorimetry all have names.
bool IsKnown(abi::Format format);
// The shortest text from which ParseFormat makes `format`.
std::string FormatText(const abi::Format& format);

}  // namespace v4l2emu::text
