// Finds the limits of one pad by trying formats and rectangles on it.
#pragma once

#include <optional>

#include "emulator/board/board.h"
#include "emulator/clone/pad_file.h"

namespace v4l2emu::clone {

// A sink, or a source that follows none.
void ProbeFreePad(const PadFile& file, board::Pad& pad);

// Returns false, and leaves `pad` as it is, unless the source follows the sink or its canvas.
bool ProbeFollower(const PadFile& source, const PadFile& sink, board::Pad& pad);

// The limits of the pad's crop and compose rectangles.
void ProbeStages(const PadFile& file, board::Pad& pad);

// Nothing unless the sensor has discrete sizes, and rectangles that modes can give.
std::optional<board::Sensor> ProbeModes(const PadFile& file);

}  // namespace v4l2emu::clone
