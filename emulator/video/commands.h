// Shell commands that mend a pipeline, for the explanation of a refused VIDIOC_STREAMON.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "emulator/video/format.h"
#include "emulator/video/pipeline.h"
#include "emulator/video/shared.h"

namespace v4l2emu::video {

// "Bridge":2/1, or "Scaler":0 in an entity without streams.
std::string NameOf(const Shared& shared, StreamRef stream);

std::string SetPadCommand(const Shared& shared, StreamRef stream, const abi::Format& format,
                          bool with_field);
std::string SetRoutesCommand(const Shared& shared, size_t entity,
                             std::span<const board::Route> routes);
std::string EnableLinkCommand(const Shared& shared, const media::Link& link);
// Also sets what differs from `current` beyond the size and pixel format.
std::string SetNodeCommand(const Shared& shared, size_t node, const Format& format,
                           const Format& current);

}  // namespace v4l2emu::video
