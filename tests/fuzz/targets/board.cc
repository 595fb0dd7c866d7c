// A board file loads, or is refused with a reason.
#include "tests/fuzz/texts.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  v4l2emu::fuzz::ParseBoard({data, size});
  return 0;
}
