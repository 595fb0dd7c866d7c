#include "emulator/board/load.h"

#include <filesystem>

#include "emulator/board/built_in.h"
#include "emulator/board/expand.h"
#include "emulator/board/read.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {

absl::StatusOr<File> Find(const std::string& name_or_path) {
  for (const BuiltIn& board : BuiltInBoards()) {
    if (board.name == name_or_path) return File{name_or_path, std::string(board.text), true};
  }
  absl::StatusOr<std::string> text = ReadFile(name_or_path);
  if (text.ok()) return File{name_or_path, *std::move(text)};
  if (!absl::IsNotFound(text.status()) || name_or_path.find('/') != std::string::npos) {
    return text.status();
  }
  return absl::NotFoundError(absl::StrFormat("%s: no such file or built-in board%s", name_or_path,
                                             Suggestion(name_or_path, NamesIn(BuiltInBoards()))));
}

absl::StatusOr<Board> Parse(const File& file, const Options& options) {
  absl::StatusOr<std::string> text = Decode(file.text, file.name);
  if (!text.ok()) return text.status();
  Faults faults;
  const std::optional<Node> tree =
      Expand({file.name, *std::move(text), file.built_in}, options, faults);
  if (!tree) return faults.ToStatus();
  Board board = ReadBoard(Field(*tree, faults), std::filesystem::path(file.name).stem());
  if (faults.count() != 0) return faults.ToStatus();
  if (options.warn) {
    for (const std::string& warning : faults.Warnings()) options.warn(warning);
  }
  return board;
}

absl::StatusOr<Board> Parse(std::string_view text, const std::string& file_name) {
  return Parse(File{file_name, std::string(text)});
}

absl::StatusOr<Board> Load(const std::string& name_or_path, const Options& options) {
  const absl::StatusOr<File> file = Find(name_or_path);
  if (!file.ok()) return file.status();
  return Parse(*file, options);
}

}  // namespace v4l2emu::board
