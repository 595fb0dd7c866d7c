#pragma once

#include <vector>

#include "emulator/board/formula.h"
#include "emulator/board/pad.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {

std::vector<Definition> ReadFormatFormulas(const Field& field);

// A pad's formulas, `csc` and `opaque`, once the rest of it has been read.
void ReadAdjustments(const Field& field, Pad& pad);

}  // namespace v4l2emu::board
