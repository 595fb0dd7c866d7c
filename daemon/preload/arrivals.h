// Handles that come from another process, through exec() or over a socket. Telling one from any
// other descriptor takes a system call, so the library asks only while the daemon's index says that
// one could arrive. One that it misses is still found at its first ioctl or fstat.
#pragma once

#include <sys/socket.h>

#include "daemon/preload/table.h"

namespace v4l2emu::preload {

void RecognizeInherited();

// After recvmsg(), with its flags.
void RecognizeRights(msghdr& message, int flags);

// Tells the daemon that the nodes in `message` are on their way, or that they are not after all.
void AnnounceRights(const msghdr* message, bool leaving);

// `real` is sendmsg().
template <class Real>
long SendWithRights(const msghdr* message, Real real) {
  AnnounceRights(message, true);
  const long result = real();
  if (result < 0) AnnounceRights(message, false);
  return result;
}

// libc's, as a cancellation point.
long RealRecvmsg(int fd, msghdr* message, int flags);

}  // namespace v4l2emu::preload
