// Puts another sensor in the place of a board's first.
#pragma once

#include <string>

#include "emulator/board/text.h"

namespace v4l2emu::board {

// Both trees are expanded. `sensor` is the entity that the part called `part` gives. What belongs
// to the place stays: links, scene, lens and node. Reports why, if it cannot be done.
void SwapSensor(Node& board, Node sensor, const std::string& part, Faults& faults);

}  // namespace v4l2emu::board
