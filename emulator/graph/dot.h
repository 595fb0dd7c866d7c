// Draws a board in Graphviz's language.
#pragma once

#include <string>

#include "emulator/ioctl/emulator.h"

namespace v4l2emu::graph {

// The entities with their ACTIVE formats, rectangles and routes. A disabled link is dashed, an
// immutable one bold, and an enabled one that STREAMON would refuse is red. A board's companions
// are drawn beside it.
std::string Dot(ioctl::Emulator& emulator, size_t first);

}  // namespace v4l2emu::graph
