// How a trace writes the small values that many arguments share.
#pragma once

#include <cstdint>
#include <string>

#include "absl/strings/str_format.h"
#include "emulator/abi/format.h"
#include "emulator/abi/text.h"

namespace v4l2emu::trace {

inline std::string Hex(uint64_t value) { return absl::StrFormat("0x%x", value); }
inline std::string Of(uint32_t width, uint32_t height) { return ToString(Size{width, height}); }
inline std::string Of(const v4l2_rect& rect) { return ToString(abi::FromKernel(rect)); }
inline std::string Of(const v4l2_fract& fraction) { return ToString(abi::FromKernel(fraction)); }

template <class Char, size_t N>
std::string Text(const Char (&field)[N]) {
  return std::string(abi::TextOf(field));
}

}  // namespace v4l2emu::trace
