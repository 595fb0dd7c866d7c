// What an ISP's pads and nodes say of the picture that it measures, and of those that it sends.
#pragma once

#include "emulator/isp/processor.h"
#include "emulator/pipeline/hardware.h"
#include "emulator/streaming/pictures.h"

namespace v4l2emu::streaming {

// What the sink's stages make of `arriving`. It is black if that is null.
PicturePointer IspInput(const subdev::Subdev& isp, PicturePointer arriving);

// What a source pad sends, where IspInput has the size `input`.
isp::Output IspOutput(const pipeline::Hardware& hardware, board::PadRef source, Size input);

}  // namespace v4l2emu::streaming
