// Joins a board's file with the base board and the parts that it names, and with its conveniences.
#pragma once

#include <optional>

#include "emulator/board/load.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {

// `file` holds decoded text. The result is one tree, in which each scene's path can be opened as it
// is. An entity keeps its `part` only if that could not be read, which has been reported. Nothing
// if the board itself cannot be read.
std::optional<Node> Expand(const File& file, const Options& options, Faults& faults);

}  // namespace v4l2emu::board
