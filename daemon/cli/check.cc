#include <iostream>

#include "daemon/cli/commands.h"
#include "daemon/cli/load_board.h"

namespace v4l2emu::cli {

int Check(const CheckOptions& options) {
  int status = kExitSuccess;
  for (const std::string& name : options.boards) {
    const absl::StatusOr<board::Board> board = LoadBoard(name, options.load);
    if (board.ok()) {
      std::cout << name << ": ok\n";
    } else {
      // With no prefix, so that editors can jump to each place.
      std::cerr << board.status().message() << '\n';
      status = kExitFailure;
    }
  }
  return status;
}

}  // namespace v4l2emu::cli
