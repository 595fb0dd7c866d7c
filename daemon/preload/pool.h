// Lends each call a channel of its own, so that one that waits holds up no other. It takes no lock,
// since a signal handler may make a call in the middle of another.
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

  void Release();
  // Closes the channel, and so ends its call.
  void Abandon();

 private:
  Slot* slot_ = nullptr;
};

class ScopedLease : public Lease {
 public:
  ScopedLease() : guard_(*this) {}
  ~ScopedLease() { Release(); }

 private:
  AbandonGuard guard_;
};

void CloseIdleChannels(uint64_t file);
// A child must neither read its parent's replies nor keep its calls alive.
void CloseChannelsAfterFork();

}  // namespace v4l2emu::preload
