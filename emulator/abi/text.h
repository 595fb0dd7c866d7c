// Text on its way to the kernel's structs, and to Abseil.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "absl/strings/string_view.h"

namespace v4l2emu::abi {

// Debian builds Abseil with a string_view of its own.
inline absl::string_view ToAbsl(std::string_view text) { return {text.data(), text.size()}; }

// "6.12.0", from the kernel's KERNEL_VERSION() number.
inline std::string VersionText(uint32_t version) {
  return std::to_string(version >> 16) + "." + std::to_string(version >> 8 & 0xff) + "." +
         std::to_string(version & 0xff);
}

// Fills a fixed field with as much of `text` as fits, and zeroes the rest.
template <class Char, size_t N>
void CopyText(Char (&field)[N], std::string_view text) {
  std::memset(field, 0, N);
  std::copy_n(text.begin(), std::min(text.size(), N - 1), reinterpret_cast<char*>(field));
}

// The text in a fixed field, which may lack its terminator.
template <class Char, size_t N>
std::string_view TextOf(const Char (&field)[N]) {
  const char* text = reinterpret_cast<const char*>(field);
  return {text, strnlen(text, N)};
}

}  // namespace v4l2emu::abi
