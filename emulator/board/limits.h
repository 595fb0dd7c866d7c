// How large a board may be. Each limit is well above real use; docs/boards.md states them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "emulator/board/text.h"

namespace v4l2emu::board {

inline constexpr uint32_t kVersion = 1;

inline constexpr size_t kMaxIncludedBytes = size_t{4} << 20;  // Each use of a part counts.
inline constexpr size_t kMaxIncludeDepth = 8;

inline constexpr size_t kMaxCompanions = 7;
inline constexpr size_t kMaxEntities = 512;
inline constexpr size_t kMaxEntityName = 63;
inline constexpr uint32_t kMaxEntityId = 1'000'000;
inline constexpr uint32_t kMaxNodeNumber = 255;
inline constexpr size_t kMaxPads = 128;  // Of one entity, as are the controls.
inline constexpr size_t kMaxControls = 256;
inline constexpr size_t kMaxLinks = 2048;
// Links that part and join again multiply the work for each frame.
inline constexpr size_t kMaxPaths = 4096;

inline constexpr uint64_t kMaxPixelClock = 100'000'000'000;

// Drivers describe embedded data as a few lines that are longer than any picture's.
inline constexpr uint32_t kMaxMetadataWidth = 65535;
inline constexpr uint32_t kMaxMetadataLines = 64;

}  // namespace v4l2emu::board
