// What the importer writes loads and runs. An input is a dump, and then perhaps the controls of its
// first entity.
#include "emulator/import/import.h"

#include <string>
#include <utility>

#include "absl/strings/str_split.h"
#include "tests/fuzz/habits.h"
#include "tests/fuzz/input.h"

namespace v4l2emu::fuzz {
namespace {

void Import(const std::string& text) {
  const std::pair<std::string, std::string> files =
      absl::StrSplit(text, absl::MaxSplits(kSeparator, 1));
  const board::File dump = {"dump.txt", files.first};
  absl::StatusOr<importer::Imported> imported = importer::Import(dump);
  if (imported.ok() && !files.second.empty() && !imported->board.entities.empty()) {
    const importer::ControlList controls = {imported->board.entities.front().name,
                                            {"controls.txt", files.second}};
    imported = importer::Import(dump, {&controls, 1});
  }
  if (!imported.ok())
    return Require(!imported.status().message().empty(), "a refusal has a reason");
  const absl::StatusOr<board::Board> board =
      board::Parse({"saved.textproto", imported->text, true});
  Require(board.ok(), "an imported board loads");
  Exercise(*board);
}

}  // namespace
}  // namespace v4l2emu::fuzz

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  v4l2emu::fuzz::Import({data, size});
  return 0;
}
