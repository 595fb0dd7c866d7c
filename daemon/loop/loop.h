// The event loop of the thread that owns device state.
#pragma once

#include <sys/signalfd.h>

#include <csignal>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>

#include "absl/status/statusor.h"
#include "daemon/loop/poller.h"
#include "daemon/loop/spare_descriptor.h"
#include "daemon/loop/spare_memory.h"
#include "emulator/host/scheduler.h"

struct sd_event;

namespace v4l2emu::loop {

class Workers;

// Any callback may destroy its own handle. Every handle must be destroyed before the loop.
class Loop final : public host::Scheduler {
 public:
  static absl::StatusOr<std::unique_ptr<Loop>> Create();
  ~Loop() override;

  // Handles events until a callback calls Stop(). It can be run again.
  void Run();
  void Stop() { stopped_ = true; }
  // Whether a callback of Soon() waits for the current one to return.
  bool has_deferred() const { return !deferred_.empty(); }
  SpareDescriptor& spare_descriptor() { return spare_descriptor_; }

  // Calls `callback` with the EPOLL* bits that hold, for as long as any of `events` does.
  // Null if the kernel refuses, as it does for a regular file.
  [[nodiscard]] std::unique_ptr<Watch> OnReady(int fd, uint32_t events,
                                               std::function<void(uint32_t events)> callback);
  // Null if the signal has a callback already, or the kernel refuses. Blocks the signal for good,
  // so that one that comes late cannot cut a clean exit short.
  [[nodiscard]] std::unique_ptr<host::Pending> OnSignal(
      int signal, std::function<void(const signalfd_siginfo&)> callback);

  bool HasMemory() override { return spare_memory_.Refill(); }
  host::Time Now() const override;
  std::unique_ptr<host::Pending> At(host::Time when, std::function<void()> callback) override;
  std::unique_ptr<host::Pending> Soon(std::function<void()> callback) override;
  std::unique_ptr<host::Pending> Work(std::function<void()> job,
                                      std::function<void()> done) override;

 private:
  class Deferred;
  template <class... Args>
  class Source;

  explicit Loop(host::UniqueFd epoll);
  void RunTimers();  // And signals.
  void RunDeferred();

  SpareMemory spare_memory_;
  SpareDescriptor spare_descriptor_;
  Poller poller_;
  sd_event* event_ = nullptr;  // Has the timers and the signals.
  bool event_due_ = false;     // It has one to serve, or a change to take to the kernel.
  std::unique_ptr<Watch> event_watch_;
  bool stopped_ = false;
  uint64_t next_deferred_ = 0;
  std::map<uint64_t, std::function<void()>> deferred_;
  std::unique_ptr<Workers> workers_;
  std::unique_ptr<Watch> workers_watch_;
};

}  // namespace v4l2emu::loop
