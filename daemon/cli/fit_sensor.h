// Makes a board work with the sensor that --sensor has put in it.
#pragma once

#include "absl/status/statusor.h"
#include "emulator/board/board.h"
#include "emulator/board/load.h"

namespace v4l2emu::cli {

// Fails, with the reason, if no mode of the sensor can stream. Unless the board is strict, the
// result starts ready to stream.
absl::StatusOr<board::Board> FitSensor(board::Board board, const board::Options& options);

}  // namespace v4l2emu::cli
