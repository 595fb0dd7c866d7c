// Time and threads, which the program that embeds the emulator supplies.
#pragma once

#include <chrono>
#include <functional>
#include <memory>

namespace v4l2emu::host {

// CLOCK_MONOTONIC in the daemon.
using Time = std::chrono::nanoseconds;

// Something that is still to happen. Destroying it cancels it; its own callback may do that.
class Pending {
 public:
  virtual ~Pending() = default;
};

// All calls and callbacks are on the one thread that owns device state. No callback runs before
// the call that registers it has returned.
class Scheduler {
 public:
  virtual ~Scheduler() = default;

  // False while the process has only its last memory left. No new work should then be taken on.
  virtual bool HasMemory() { return true; }

  virtual Time Now() const = 0;
  [[nodiscard]] virtual std::unique_ptr<Pending> At(Time when, std::function<void()> callback) = 0;
  // Runs `callback` once the current event has been handled.
  [[nodiscard]] virtual std::unique_ptr<Pending> Soon(std::function<void()> callback) = 0;
  // Runs `job` on a worker thread, then `done` here. Cancelling waits for a job that has started,
  // so that nothing writes to a buffer afterwards.
  [[nodiscard]] virtual std::unique_ptr<Pending> Work(std::function<void()> job,
                                                      std::function<void()> done) = 0;
};

}  // namespace v4l2emu::host
