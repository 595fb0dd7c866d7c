// Finds the links that would lead a source's pictures to a capture node.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "emulator/pipeline/hardware.h"

namespace v4l2emu::pipeline {

// The links to enable, which are none if the pictures arrive already. No other source loses its
// place. With `reroute`, the way may need routes that are not set.
std::optional<std::vector<const media::Link*>> PathToCapture(const Hardware& hardware,
                                                             size_t source, bool reroute);

}  // namespace v4l2emu::pipeline
