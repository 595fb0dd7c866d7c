#pragma once

#include <span>

#include "emulator/board/board.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {

// Reads each entity's `engine` and `isp`, and finds their nodes by the board's links.
void ReadEngines(std::span<const Field> entities, Board& board);

}  // namespace v4l2emu::board
