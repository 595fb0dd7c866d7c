#include "emulator/import/import.h"

#include <unistd.h>

#include "daemon/cli/commands.h"
#include "daemon/cli/load_board.h"
#include "emulator/board/text.h"

namespace v4l2emu::cli {
namespace {

absl::StatusOr<board::File> Read(const std::string& path) {
  const bool piped = path == "-";
  absl::StatusOr<std::string> text =
      piped ? board::ReadAll(STDIN_FILENO, "stdin") : board::ReadFile(path);
  if (!text.ok()) return text.status();
  return board::File{piped ? "stdin" : path, *std::move(text)};
}

}  // namespace

int Import(const ImportOptions& options) {
  const absl::StatusOr<board::File> dump = Read(options.file);
  if (!dump.ok()) return Fail(dump.status());
  std::vector<importer::ControlList> lists;
  for (const std::string& option : options.controls) {
    const size_t equals = option.rfind('=');
    const absl::StatusOr<board::File> file = Read(option.substr(equals + 1));
    if (!file.ok()) return Fail(file.status());
    lists.push_back({option.substr(0, equals), *file});
  }
  return PrintBoard(importer::Import(*dump, lists), dump->name);
}

}  // namespace v4l2emu::cli
