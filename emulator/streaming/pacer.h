// The times at which frames end.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "emulator/geometry/geometry.h"
#include "emulator/host/scheduler.h"

namespace v4l2emu::streaming {

// Adds up frame intervals without drifting.
class Cadence {
 public:
  explicit Cadence(host::Time start) : time_(start) {}

  host::Time time() const { return time_; }
  host::Time Advance(Fraction interval);

 private:
  host::Time time_;
  uint64_t remainder_ = 0;  // Of the last division into nanoseconds.
};

// Calls `tick` at the end of each frame.
//
// Hardware is never late, but the emulator can be. It then stretches the frame, and does not catch
// up in a burst, which would drop frames that the application had buffers for in good time.
class Pacer {
 public:
  // While `busy` holds, a tick waits for Resume.
  Pacer(host::Scheduler& scheduler, std::function<bool()> busy,
        std::function<void(host::Time)> tick);

  // Starts a frame where the last one ended.
  void Schedule(Fraction interval);
  void Resume();

 private:
  void Fire();

  host::Scheduler& scheduler_;
  std::function<bool()> busy_;
  std::function<void(host::Time)> tick_;
  Cadence cadence_;
  host::Time slack_ = {};  // How late a tick may be and still count as punctual.
  bool waiting_ = false;
  std::unique_ptr<host::Pending> timer_;
};

}  // namespace v4l2emu::streaming
