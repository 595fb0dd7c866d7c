// Lends each call a channel of its own, so that one that waits holds up no other. A channel that is
// already open is lent without a lock.
#pragma once

#include <cstdint>

#include "daemon/preload/channel.h"

namespace v4l2emu::preload {

struct Slot;

// Has no destructor, so that it can live in raw memory. See ScopedLease.
class Lease {
 public:
  // 0 or an errno.
  int Acquire(int node_fd);
  bool held() const { return slot_ != nullptr; }
  Channel& channel() const;
  // Whether the descriptor has been closed or replaced since. The daemon then hangs up a channel
  // that has no call yet, as if it had gone itself.
  bool Outdated() const;

  void Release();
  // Closes the channel, and so ends its call.
  void Abandon();

 private:
  Slot* slot_ = nullptr;
  int node_fd_ = 0;
  Entry node_;
};

class ScopedLease : public Lease {
 public:
  ScopedLease() : guard_(*this) {}
  ~ScopedLease() { Release(); }

 private:
  AbandonGuard guard_;
};

// Returns `call(channel)`, which is 0 or an errno. A call that loses a race with close() or dup2()
// has not run, so it starts again as if it had come just after.
template <class Call>
int OnChannel(int node_fd, Call call) {
  while (true) {
    ScopedLease lease;
    int error = lease.Acquire(node_fd);
    if (error == 0) error = call(lease.channel());
    if (error != ENODEV || !lease.Outdated()) return error;
  }
}

// The same, for a request that is answered at once. Hold TableLock if the reply brings `fd`.
int Tell(int node_fd, const wire::Request& request, int* fd = nullptr);

void CloseIdleChannels(uint64_t file);
void ForgetChannelsAfterFork();

}  // namespace v4l2emu::preload
