// Keeps the table in step as descriptors are closed, copied, inherited and received.
#pragma once

#include <sys/socket.h>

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

// Each takes the real call's result, and returns what the program should get.
int Duplicated(int from, int result);
int Controlled(int fd, int command, int result);

}  // namespace v4l2emu::preload
