// The sockets on which calls go to the daemon.
#pragma once

#include <sys/uio.h>

#include <cstddef>
#include <cstdint>
#include <span>

#include "daemon/preload/libc.h"
#include "daemon/preload/numbers.h"
#include "daemon/wire/message.h"

namespace v4l2emu::preload {

// For one thread at a time. Functions that return an int give 0 or an errno, which is ENODEV once
// the daemon has gone.
class Channel {
 public:
  enum Option : unsigned {
    kInterruptible = 1 << 0,  // A signal without SA_RESTART ends a call that the daemon has parked.
    kCancellable = 1 << 1,    // A cancellation point.
    kPeek = 1 << 2,           // The reply stays in the socket.
  };

  // Under TableLock, with which `handle` was found to be a node.
  int Open(int handle, Kind kind = Kind::kPrivate);
  void Close() { socket_.Close(); }
  int socket() const { return socket_.get(); }
  bool usable() const { return !broken_ && socket_.recorded(); }

  // Starts a call. The first of `parts`, if there are any, is left for the header.
  int Send(wire::Request request, std::span<iovec> parts = {}, std::span<const int> fds = {});
  // Waits for the call's next reply, and skips those to earlier polls. `parts` is as for Send.
  int Receive(wire::Reply& reply, unsigned options = 0, std::span<iovec> parts = {},
              int* fd = nullptr);
  // Takes a message that has no header.
  int ReceiveRest(std::span<iovec> parts);
  // Send, then Receive, then the reply's own error.
  int Call(const wire::Request& request, wire::Reply& reply, int* fd = nullptr);
  void Cancel();
  // Takes away the reply that was peeked at.
  void Discard();

 private:
  int Break(int error);

  PrivateFd socket_;
  uint32_t sequence_ = 0;
  bool broken_ = false;
};

}  // namespace v4l2emu::preload
