#include "daemon/loop/loop.h"

#include <sys/eventfd.h>
#include <systemd/sd-event.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "daemon/loop/require.h"
#include "daemon/loop/workers.h"

namespace v4l2emu::loop {

// Owns an sd-event source and its callback.
template <class... Args>
class Loop::Source final : public host::Pending {
 public:
  using Callback = std::function<void(Args...)>;

  Source(Loop& loop, Callback callback)
      : loop_(loop), callback_(std::make_shared<Callback>(std::move(callback))) {
    loop_.event_due_ = true;
  }
  ~Source() override {
    sd_event_source_disable_unref(source_);
    loop_.event_due_ = true;
  }

  sd_event_source** slot() { return &source_; }

  static int Fire(void* self, Args... args) {
    // This reference keeps the callback alive if it destroys its source.
    const std::shared_ptr<Callback> callback = static_cast<Source*>(self)->callback_;
    (*callback)(args...);
    return 0;
  }

 private:
  Loop& loop_;
  std::shared_ptr<Callback> callback_;
  sd_event_source* source_ = nullptr;
};

class Loop::Deferred final : public host::Pending {
 public:
  Deferred(Loop& loop, uint64_t id) : loop_(loop), id_(id) {}
  // The callback is destroyed outside the map, since it may own other handles.
  ~Deferred() override { const auto removed = loop_.deferred_.extract(id_); }

 private:
  Loop& loop_;
  uint64_t id_;
};

absl::StatusOr<std::unique_ptr<Loop>> Loop::Create() {
  constexpr char kFailure[] = "cannot start the event loop";
  // A file that reaches its size limit then gives EFBIG, which has a reason to show.
  std::signal(SIGXFSZ, SIG_IGN);
  host::UniqueFd epoll(epoll_create1(EPOLL_CLOEXEC));
  if (!epoll.valid()) return absl::ErrnoToStatus(errno, kFailure);
  std::unique_ptr<Loop> loop(new Loop(std::move(epoll)));
  if (const int result = sd_event_new(&loop->event_); result < 0) {
    return absl::ErrnoToStatus(-result, kFailure);
  }
  // sd-event opens its timer on first use. Do that now, while failure can be reported.
  sd_event_source* timer = nullptr;
  const int result =
      sd_event_add_time(loop->event_, &timer, CLOCK_MONOTONIC, UINT64_MAX, 1, nullptr, nullptr);
  sd_event_source_disable_unref(timer);
  if (result < 0) return absl::ErrnoToStatus(-result, kFailure);

  host::UniqueFd finished(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
  if (!finished.valid() || !loop->spare_descriptor_.Hold())
    return absl::ErrnoToStatus(errno, kFailure);
  loop->workers_watch_ = loop->OnReady(finished.get(), EPOLLIN,
                                       [self = loop.get()](uint32_t) { self->workers_->Report(); });
  loop->event_watch_ = loop->OnReady(sd_event_get_fd(loop->event_), EPOLLIN,
                                     [self = loop.get()](uint32_t) { self->event_due_ = true; });
  if (loop->workers_watch_ == nullptr || loop->event_watch_ == nullptr)
    return absl::ResourceExhaustedError(kFailure);
  loop->workers_ = std::make_unique<Workers>(std::move(finished));
  return loop;
}

Loop::Loop(host::UniqueFd epoll) : poller_(std::move(epoll)) {}

Loop::~Loop() {
  workers_watch_.reset();
  event_watch_.reset();
  sd_event_unref(event_);
}

void Loop::Run() {
  while (!stopped_) {
    poller_.Collect(/*block=*/deferred_.empty() && !event_due_);
    while (!stopped_ && poller_.ServeNext()) RunDeferred();
    if (stopped_) break;
    RunDeferred();
    RunTimers();
  }
  stopped_ = false;
}

// All that are due, or streams would slow down beside busy clients. The bound is for the clients.
void Loop::RunTimers() {
  constexpr int kTimersPerTurn = 64;
  for (int i = 0; i < kTimersPerTurn && !stopped_ && std::exchange(event_due_, false); ++i) {
    const int served = sd_event_run(event_, 0);
    Require(served, "serve a timer");
    // Only a run that serves nothing leaves the kernel's timer set for the next one.
    if (served == 0) return;
    event_due_ = true;
    RunDeferred();
  }
}

void Loop::RunDeferred() {
  // What these callbacks defer waits for the next turn, so that a chain cannot starve clients.
  const uint64_t end = next_deferred_;
  while (!deferred_.empty() && deferred_.begin()->first < end) {
    deferred_.extract(deferred_.begin()).mapped()();
  }
}

std::unique_ptr<Watch> Loop::OnReady(int fd, uint32_t events,
                                     std::function<void(uint32_t)> callback) {
  return poller_.Add(fd, events, std::move(callback));
}

std::unique_ptr<host::Pending> Loop::OnSignal(
    int signal, std::function<void(const signalfd_siginfo&)> callback) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, signal);
  pthread_sigmask(SIG_BLOCK, &set, nullptr);

  using SignalSource = Source<const signalfd_siginfo&>;
  auto source = std::make_unique<SignalSource>(*this, std::move(callback));
  const auto fire = [](sd_event_source*, const signalfd_siginfo* info, void* self) {
    return SignalSource::Fire(self, *info);
  };
  if (sd_event_add_signal(event_, source->slot(), signal, fire, source.get()) < 0) return nullptr;
  return source;
}

host::Time Loop::Now() const { return std::chrono::steady_clock::now().time_since_epoch(); }

std::unique_ptr<host::Pending> Loop::At(host::Time when, std::function<void()> callback) {
  auto source = std::make_unique<Source<>>(*this, std::move(callback));
  const auto fire = [](sd_event_source*, uint64_t, void* self) { return Source<>::Fire(self); };
  const int64_t microseconds =
      std::max<int64_t>(std::chrono::ceil<std::chrono::microseconds>(when).count(), 0);
  // An accuracy of 0 would mean a quarter of a second.
  int added = 0;
  do {
    added = sd_event_add_time(event_, source->slot(), CLOCK_MONOTONIC,
                              static_cast<uint64_t>(microseconds), 1, fire, source.get());
  } while (added == -ENOMEM && SpareMemory::Give());
  Require(added, "set a timer");
  // Else sd-event serves those that are due together in any order.
  Require(sd_event_source_set_priority(*source->slot(), when.count()), "set a timer");
  return source;
}

std::unique_ptr<host::Pending> Loop::Soon(std::function<void()> callback) {
  deferred_.emplace(next_deferred_, std::move(callback));
  return std::make_unique<Deferred>(*this, next_deferred_++);
}

std::unique_ptr<host::Pending> Loop::Work(std::function<void()> job, std::function<void()> done) {
  return workers_->Add(std::move(job), std::move(done));
}

}  // namespace v4l2emu::loop
