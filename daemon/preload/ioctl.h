// ioctl(), on devices and on the buffers that they give out.
#pragma once

#include <cstdint>

#include "daemon/preload/libc.h"
#include "daemon/preload/numbers.h"

namespace v4l2emu::preload {

int DeviceIoctl(int fd, uint32_t request, void* argument);
// For a file that the table does not know, on which the kernel has said ENOTTY.
int StrayIoctl(int fd, uint32_t request, void* argument);

// `real` makes the call as the program meant it.
template <class Real>
int Ioctl(int fd, unsigned long request, void* argument, Real real) {
  // The kernel takes 32 bits, so a request that went through an int still works.
  const auto code = static_cast<uint32_t>(request);
  if (!Identify(fd).is_plain()) return DeviceIoctl(fd, code, argument);
  const int result = real();
  return result < 0 && errno == ENOTTY ? StrayIoctl(fd, code, argument) : result;
}

}  // namespace v4l2emu::preload
