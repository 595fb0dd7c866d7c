// Keeps the table in step as descriptors are closed, copied, inherited and received.
#pragma once

#include <sys/socket.h>

#include <atomic>

#include "daemon/preload/handle.h"
#include "daemon/preload/table.h"

namespace v4l2emu::preload {

// Finds the handles that came through exec().
void StartTrackingDescriptors();

// Asks the kernel whether `fd`, which has just appeared, is a handle.
void Recognize(int fd);
void RecognizeRights(msghdr& message);

void ForgetEntry(int fd);
// Call it before `fd` is closed, while the number cannot yet be reused.
inline void Forget(int fd) {
  if (Lookup(fd).kind() != Kind::kOther) [[unlikely]]
    ForgetEntry(fd);
}
void ForgetRange(unsigned first, unsigned last, unsigned flags);

// Whether the daemon has been given this process's memory, for USERPTR.
inline std::atomic<bool> memory_lent;
inline std::atomic<unsigned> nodes_closed_since_lending;

// Encloses Forget and the call that closes. The daemon sees a close a little late, and must have
// stopped writing to a buffer before the program frees it.
class ClosingScope {
 public:
  ~ClosingScope() {
    if (nodes_closed_since_lending != before_) [[unlikely]]
      AwaitDaemon();
  }

 private:
  const unsigned before_ = nodes_closed_since_lending;
};

// Each takes the real call's result, and returns what the program should get.
int Duplicated(int from, int result);
int Controlled(int fd, int command, int result);

}  // namespace v4l2emu::preload
