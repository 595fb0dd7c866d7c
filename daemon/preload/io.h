// Reading, writing and mapping a device. Each function fails as its system call does.
#pragma once

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/types.h>
#include <sys/uio.h>

#include <cstddef>
#include <cstdint>

#include "daemon/preload/numbers.h"
#include "daemon/wire/message.h"

namespace v4l2emu::preload {

// A memfd counts as a file, and SIGXFSZ would kill the program for one that grew past this.
inline uint64_t FileSizeLimit() {
  rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_FSIZE, &limit);
  return limit.rlim_cur;
}

// `op` is kRead or kWrite.
ssize_t Transfer(wire::Op op, int fd, const void* data, size_t size);
ssize_t TransferVector(wire::Op op, int fd, const iovec* parts, int count);

inline bool MapsDevice(int fd, int flags) {
  return (flags & MAP_ANONYMOUS) == 0 && !Identify(fd).is_plain();
}
void* Map(void* address, size_t size, int protection, int flags, int fd, off_t offset);

}  // namespace v4l2emu::preload
