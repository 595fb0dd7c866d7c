#include "daemon/loop/poller.h"

#include <cerrno>
#include <utility>

#include "daemon/loop/require.h"

namespace v4l2emu::loop {

class Poller::Entry final : public Watch {
 public:
  using Callback = std::function<void(uint32_t)>;

  Entry(Poller& poller, int fd, Callback callback)
      : poller_(poller), fd_(fd), callback_(std::make_shared<Callback>(std::move(callback))) {}

  ~Entry() override {
    if (added_) Control(EPOLL_CTL_DEL, 0);
  }

  bool Add(uint32_t events) { return added_ = Control(EPOLL_CTL_ADD, events); }
  void SetEvents(uint32_t events) override {
    if (!Control(EPOLL_CTL_MOD, events)) Require(-errno, "change a watch");
  }

  void Fire(uint32_t events) const {
    // This reference keeps the callback alive if it destroys its entry.
    const std::shared_ptr<Callback> callback = callback_;
    (*callback)(events);
  }

 private:
  // Forgets what was collected before the change. What still holds comes with the next wait.
  bool Control(int operation, uint32_t events) {
    for (epoll_event& event : poller_.unserved_) {
      if (event.data.ptr == this) event.data.ptr = nullptr;
    }
    epoll_event event = {.events = events, .data = {.ptr = this}};
    return epoll_ctl(poller_.epoll_.get(), operation, fd_, &event) == 0;
  }

  Poller& poller_;
  const int fd_;
  const std::shared_ptr<Callback> callback_;
  bool added_ = false;
};

std::unique_ptr<Watch> Poller::Add(int fd, uint32_t events,
                                   std::function<void(uint32_t)> callback) {
  auto entry = std::make_unique<Entry>(*this, fd, std::move(callback));
  if (!entry->Add(events)) return nullptr;
  return entry;
}

void Poller::Collect(bool block) {
  const int count = epoll_wait(epoll_.get(), collected_.data(), static_cast<int>(collected_.size()),
                               block ? -1 : 0);
  if (count < 0 && errno != EINTR) Require(-errno, "wait for events");
  unserved_ = std::span(collected_).first(count > 0 ? static_cast<size_t>(count) : 0);
}

bool Poller::ServeNext() {
  if (unserved_.empty()) return false;
  const epoll_event event = unserved_.front();
  unserved_ = unserved_.subspan(1);
  if (event.data.ptr != nullptr) static_cast<const Entry*>(event.data.ptr)->Fire(event.events);
  return true;
}

}  // namespace v4l2emu::loop
