// Reads and validates boards. A failure lists every fault, one a line, as
// "file:line:column: message".
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "emulator/board/board.h"

namespace v4l2emu::board {

// The text of a board, and the name under which its faults are reported.
struct File {
  std::string name;
  std::string text;
  bool built_in = false;  // Nothing on disk lies beside it.
};

// What the command line changes in a board.
struct Options {
  bool strict = false;  // Leaves out every `convenience`.
  std::string sensor;   // A part, built in or a file, to take the place of the first sensor.
  // Gets each warning about a board that loads, as "file:line:column: warning: message".
  std::function<void(const std::string&)> warn;
};

// A built-in board, or else a file. "./NAME" names a file that is called like a built-in board.
absl::StatusOr<File> Find(const std::string& name_or_path);

// Parts and scenes are looked for beside the file, and the board is named after it.
absl::StatusOr<Board> Parse(const File& file, const Options& options = {});
absl::StatusOr<Board> Parse(std::string_view text, const std::string& file_name);

// Find, then Parse.
absl::StatusOr<Board> Load(const std::string& name_or_path, const Options& options = {});

}  // namespace v4l2emu::board
