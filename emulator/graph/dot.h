// Draws a device in Graphviz's language.
#pragma once

#include <string>

#include "emulator/ioctl/device.h"

namespace v4l2emu::graph {

// The entities with their ACTIVE formats, rectangles and routes. A disabled link is dashed, an
// immutable one bold, and an enabled one that STREAMON would refuse is red.
std::string Dot(ioctl::Device& device);

}  // namespace v4l2emu::graph
