// Takes the connections of a listening socket, and leaves none waiting for want of a descriptor.
#pragma once

#include <functional>
#include <memory>

#include "daemon/loop/loop.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::loop {

class Listener {
 public:
  // Without `room`, the process is out of descriptors: the callback says so to the peer, and must
  // not keep `connection`.
  using Callback = std::function<void(host::UniqueFd connection, bool room)>;

  // Listens on a bound, non-blocking socket. Null, with errno set, if it cannot.
  static std::unique_ptr<Listener> Start(Loop& loop, host::UniqueFd socket, Callback callback);

 private:
  Listener(Loop& loop, host::UniqueFd socket, Callback callback);
  void Accept();

  Loop& loop_;
  const host::UniqueFd socket_;
  const Callback callback_;
  std::unique_ptr<Watch> watch_;
  std::unique_ptr<host::Pending> resume_;
};

}  // namespace v4l2emu::loop
