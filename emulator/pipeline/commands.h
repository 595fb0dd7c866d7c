// Shell commands that mend a pipeline, for the explanation of a refused VIDIOC_STREAMON.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "emulator/buffers/format.h"
#include "emulator/pipeline/hardware.h"
#include "emulator/pipeline/pipeline.h"

namespace v4l2emu::pipeline {

// "Bridge":2/1, or "Scaler":0 in an entity without streams.
std::string NameOf(const Hardware& hardware, StreamRef stream);

std::string SetPadCommand(const Hardware& hardware, StreamRef stream, const abi::Format& format,
                          bool with_field);
std::string SetRoutesCommand(const Hardware& hardware, size_t entity,
                             std::span<const board::Route> routes);
std::string EnableLinkCommand(const Hardware& hardware, const media::Link& link);
// Also sets what differs from `current` beyond the size and pixel format.
std::string SetNodeCommand(const Hardware& hardware, size_t node, const buffers::Format& format,
                           const buffers::Format& current);

}  // namespace v4l2emu::pipeline
