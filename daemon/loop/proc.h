#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <string>

#include "emulator/host/unique_fd.h"

namespace v4l2emu::loop {

// The first lines of a file in /proc, or nothing. Every field that the daemon uses comes early.
inline std::string ReadProc(const std::string& name) {
  char start[512];
  const host::UniqueFd file(open(("/proc/" + name).c_str(), O_RDONLY | O_CLOEXEC));
  const ssize_t size = file.valid() ? read(file.get(), start, sizeof(start)) : 0;
  return {start, size > 0 ? static_cast<size_t>(size) : 0};
}

}  // namespace v4l2emu::loop
