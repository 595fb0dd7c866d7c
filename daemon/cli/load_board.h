// Boards on their way into and out of the program.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "emulator/board/board.h"
#include "emulator/import/import.h"

namespace v4l2emu::cli {

// A built-in board, a board file or a dump. Warnings and what a dump lacks go to standard error.
absl::StatusOr<board::Board> LoadBoard(const std::string& name_or_path,
                                       const board::Options& options = {});

// Writes the board to standard output and its notes to standard error. Returns the exit status.
int PrintBoard(const absl::StatusOr<importer::Imported>& imported, const std::string& origin);

}  // namespace v4l2emu::cli
