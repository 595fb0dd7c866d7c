#include <algorithm>

#include "absl/strings/str_format.h"
#include "daemon/cli/commands.h"
#include "emulator/board/built_in.h"
#include "emulator/board/load.h"
#include "emulator/board/text.h"

namespace v4l2emu::cli {
namespace {

int List() {
  std::string text;
  int width = 0;
  for (const board::BuiltIn& file : board::BuiltInBoards()) {
    width = std::max(width, static_cast<int>(file.name.size()));
  }
  for (const board::BuiltIn& file : board::BuiltInBoards()) {
    const absl::StatusOr<board::Board> board = board::Load(std::string(file.name));
    if (!board.ok()) return Fail(board.status());
    absl::StrAppendFormat(&text, "%-*s  %s\n", width, board->name, board->description);
  }
  return WriteOutput(text);
}

int ListParts() {
  std::string text;
  for (const board::BuiltIn& file : board::BuiltInParts())
    text.append("parts/").append(file.name) += '\n';
  return WriteOutput(text);
}

}  // namespace

int Boards(const BoardsOptions& options) {
  if (options.name.empty()) return List();
  if (options.name == "parts" || options.name == "parts/") return ListParts();
  std::vector<std::string> names;
  for (const auto& [folder, files] :
       {std::pair("", board::BuiltInBoards()), std::pair("parts/", board::BuiltInParts())}) {
    for (const board::BuiltIn& file : files) {
      if (names.emplace_back(folder).append(file.name) == options.name)
        return WriteOutput(file.text);
    }
  }
  return Fail(absl::StrFormat("%s: no such built-in board%s", options.name,
                              board::Suggestion(options.name, names)));
}

}  // namespace v4l2emu::cli
