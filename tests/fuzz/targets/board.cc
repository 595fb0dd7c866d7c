// A board file is refused with a reason, or else it runs.
#include "emulator/board/load.h"
#include "tests/fuzz/habits.h"
#include "tests/fuzz/input.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  // As a built-in file it includes nothing from the disk.
  const auto board = v4l2emu::board::Parse({"fuzz.textproto", {data, size}, true});
  if (board.ok()) {
    v4l2emu::fuzz::Exercise(*board);
  } else {
    v4l2emu::fuzz::Require(!board.status().message().empty(), "a refusal has a reason");
  }
  return 0;
}
