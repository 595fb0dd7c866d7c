#pragma once

#include <sys/types.h>

#include "emulator/host/unique_fd.h"

namespace v4l2emu::loop {

// A descriptor from a client. It may be anything, such as a file on a stalled FUSE mount whose
// close() never returns, or one whose write() heeds the daemon's privileges. So it is only to be
// had as one of the kinds that a call can use.
class ClientFd {
 public:
  explicit ClientFd(int fd) : fd_(fd) {}
  ClientFd(ClientFd&&) = default;
  ~ClientFd();

  // Each gives up the descriptor if it is of that kind, and an invalid one if not.
  host::UniqueFd TakeMemfd();
  host::UniqueFd TakeBuffer();  // A memfd or a dma-buf.
  host::UniqueFd TakeAddressSpace(uid_t sender);
  host::UniqueFd TakeChannel();

 private:
  host::UniqueFd TakeIf(bool condition);

  host::UniqueFd fd_;
};

}  // namespace v4l2emu::loop
