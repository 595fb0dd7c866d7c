// Watches descriptors, and serves all that one wait finds ready.
//
// sd-event serves a single source for each wait, and the kernel looks at every ready socket in each
// of them. With it, ten times the busy clients cost more than ten times as much.
#pragma once

#include <sys/epoll.h>

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "emulator/host/scheduler.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::loop {

// Destroy it before closing its descriptor.
class Watch : public host::Pending {
 public:
  // Changes the EPOLL* bits that are waited for. EPOLLERR and EPOLLHUP are always reported.
  virtual void SetEvents(uint32_t events) = 0;
};

class Poller {
 public:
  explicit Poller(host::UniqueFd epoll) : epoll_(std::move(epoll)) {}

  // Null if the kernel refuses.
  std::unique_ptr<Watch> Add(int fd, uint32_t events, std::function<void(uint32_t)> callback);

  // Finds the descriptors that are ready. With `block`, it waits until there is one.
  void Collect(bool block);
  // Calls back for the next of those. False if none is left.
  bool ServeNext();

 private:
  class Entry;

  const host::UniqueFd epoll_;
  std::array<epoll_event, 64> collected_ = {};
  std::span<epoll_event> unserved_;
};

}  // namespace v4l2emu::loop
