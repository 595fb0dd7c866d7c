// Rules that the calls on one control and the extended calls share.
#pragma once

#include "emulator/abi/result.h"
#include "emulator/controls/control.h"

namespace v4l2emu::controls {

Result CheckReadable(const Control& control);
Result CheckWritable(const Control& control);
Result CheckNotGrabbed(const Control& control);

// Makes `value` one that the control accepts. A success says why if that changed a number.
Result Fit(const Control& control, Value& value);

}  // namespace v4l2emu::controls
