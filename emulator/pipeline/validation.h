// The checks of VIDIOC_STREAMON.
#pragma once

#include "emulator/abi/result.h"
#include "emulator/pipeline/hardware.h"
#include "emulator/pipeline/pipeline.h"
#include "emulator/pipeline/report.h"

namespace v4l2emu::pipeline {

// A failure has the errno of the first fault. Its reason lists every fault from the source down,
// with commands that mend them when run in that order.
Result Validate(const Hardware& hardware, const Pipeline& pipeline);
// The same, with those commands as steps.
Report Examine(const Hardware& hardware, const Pipeline& pipeline);

}  // namespace v4l2emu::pipeline
