// Frames to spoil on purpose.
#pragma once

#include <cstdint>

namespace v4l2emu::streaming {

// Each applies from the next frame on, in this stream or a later one.
struct Faults {
  uint64_t drop = 0;          // Frames to lose, which leaves a gap in the sequence numbers.
  uint32_t drop_percent = 0;  // The share of frames to lose, evenly spread.
  uint64_t corrupt = 0;       // Frames to return with V4L2_BUF_FLAG_ERROR.
  bool frozen = false;        // A statistics node repeats its last buffer.
};

}  // namespace v4l2emu::streaming
