// The checks of VIDIOC_STREAMON.
#pragma once

#include "emulator/abi/result.h"
#include "emulator/video/pipeline.h"
#include "emulator/video/shared.h"

namespace v4l2emu::video {

// A failure has the errno of the first fault. Its reason lists every fault from the source down,
// with commands that mend them when run in that order.
Result Validate(const Shared& shared, const Pipeline& pipeline);

}  // namespace v4l2emu::video
