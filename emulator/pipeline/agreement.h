// What the two ends of a link must have in common.
#pragma once

#include "emulator/abi/format.h"
#include "emulator/board/board.h"
#include "emulator/buffers/format.h"

namespace v4l2emu::pipeline {

class NodeConfig;

// A default agrees with anything.
bool ColoursAgree(const abi::Colorimetry& a, const abi::Colorimetry& b);
// Whether the formats at the ends of a link between sub-devices agree. `pad` is the sink.
bool Agree(const abi::Format& source, const abi::Format& sink, const board::Pad& pad);
// Whether a node with this format can be at the other end of a pad's link. `sink` is the link's.
bool Fits(const NodeConfig& node, const buffers::Format& format, const abi::Format& pad,
          const board::Pad& sink);

}  // namespace v4l2emu::pipeline
