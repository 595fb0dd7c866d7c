#include "tests/fuzz/texts.h"

#include <utility>

#include "absl/strings/str_split.h"
#include "tests/fuzz/input.h"

namespace v4l2emu::fuzz {
namespace {

template <class T>
std::optional<T> Accepted(absl::StatusOr<T> result) {
  if (result.ok()) return *std::move(result);
  Require(!result.status().message().empty(), "a refusal has a reason");
  return std::nullopt;
}

}  // namespace

std::optional<board::Board> ParseBoard(const std::string& input) {
  // As a built-in file it includes nothing from the disk.
  return Accepted(board::Parse({"fuzz.textproto", input, true}));
}

std::optional<importer::Imported> ImportDump(const std::string& input) {
  const std::pair<std::string, std::string> files =
      absl::StrSplit(input, absl::MaxSplits(kSeparator, 1));
  const board::File dump = {"dump.txt", files.first};
  std::optional<importer::Imported> imported = Accepted(importer::Import(dump));
  if (!imported || files.second.empty() || imported->board.entities.empty()) return imported;
  const importer::ControlList controls = {imported->board.entities.front().name,
                                          {"controls.txt", files.second}};
  return Accepted(importer::Import(dump, {&controls, 1}));
}

}  // namespace v4l2emu::fuzz
