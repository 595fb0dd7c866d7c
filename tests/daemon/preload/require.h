#pragma once

#include <unistd.h>

#include <cstdio>

// Ends the process, with errno's text, unless `condition` holds.
inline void Require(bool condition, const char* what) {
  if (condition) return;
  std::perror(what);
  _exit(1);
}
