// A board that loads runs.
#include "tests/fuzz/habits.h"
#include "tests/fuzz/texts.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  if (const auto board = v4l2emu::fuzz::ParseBoard({data, size})) v4l2emu::fuzz::Exercise(*board);
  return 0;
}
