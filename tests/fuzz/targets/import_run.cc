// What the importer writes loads and runs.
#include "tests/fuzz/habits.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/texts.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  namespace fuzz = v4l2emu::fuzz;
  if (const auto imported = fuzz::ImportDump({data, size})) {
    const auto board = fuzz::ParseBoard(imported->text);
    fuzz::Require(board.has_value(), "an imported board loads");
    fuzz::Exercise(board.value());
  }
  return 0;
}
