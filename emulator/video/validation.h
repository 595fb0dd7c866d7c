// The checks of VIDIOC_STREAMON.
#pragma once

#include "emulator/abi/result.h"
#include "emulator/video/format.h"
#include "emulator/video/pipeline.h"
#include "emulator/video/shared.h"

namespace v4l2emu::video {

// Whether the formats at the ends of a link between sub-devices agree. `pad` is the sink.
bool Agree(const abi::Format& source, const abi::Format& sink, const board::Pad& pad);
// Whether a node with this format can be at the other end of a pad's link. `sink` is the link's.
bool Fits(const Node& node, const Format& format, const abi::Format& pad, const board::Pad& sink);

// A failure has the errno of the first fault. Its reason lists every fault from the source down,
// with commands that mend them when run in that order.
Result Validate(const Shared& shared, const Pipeline& pipeline);

}  // namespace v4l2emu::video
