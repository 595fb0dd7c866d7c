#pragma once

#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace v4l2emu::loop {

// For calls that fail only when memory has run out. A failure is a negative errno.
inline void Require(int result, const char* what) {
  if (result >= 0) return;
  std::fprintf(stderr, "v4l2-emu: cannot %s: %s\n", what, std::strerror(-result));
  std::abort();
}

}  // namespace v4l2emu::loop
