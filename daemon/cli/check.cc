#include <filesystem>
#include <iostream>
#include <set>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/load_board.h"
#include "emulator/pixels/scene.h"

namespace v4l2emu::cli {
namespace {

absl::Status CheckScenes(const board::Board& board, const std::string& origin) {
  std::set<std::string> seen;
  std::vector<std::string> faults;
  for (const board::Entity& entity : board.entities) {
    // Reading a pipe would take the scene from the run that it is meant for.
    std::error_code ignored;
    if (!seen.insert(entity.scene).second || std::filesystem::is_fifo(entity.scene, ignored)) {
      continue;
    }
    if (const absl::Status status = pixels::LoadScene(entity.scene).status(); !status.ok()) {
      faults.push_back(absl::StrCat(origin, ": \"", entity.name, "\": ", status.message()));
    }
  }
  if (faults.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrJoin(faults, "\n"));
}

}  // namespace

int Check(const CheckOptions& options) {
  int status = kExitSuccess;
  for (const std::string& name : options.boards) {
    const absl::StatusOr<board::Board> board = LoadBoard(name, options.load);
    const absl::Status faults = board.ok() ? CheckScenes(*board, name) : board.status();
    if (faults.ok()) {
      std::cout << name << ": ok\n";
    } else {
      // With no prefix, so that editors can jump to each place.
      std::cerr << faults.message() << '\n';
      status = kExitFailure;
    }
  }
  return status;
}

}  // namespace v4l2emu::cli
