// How large any text that is read may be. docs/boards.md states the limits.
#pragma once

#include <cstddef>

namespace v4l2emu::text {

inline constexpr size_t kMaxFileBytes = size_t{1} << 20;
inline constexpr int kMaxNesting = 16;
inline constexpr size_t kMaxListItems = 4096;

inline constexpr double kMinFps = 0.01;
inline constexpr double kMaxFps = 10'000;

}  // namespace v4l2emu::text
