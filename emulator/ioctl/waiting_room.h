// The parked calls of one open file, and its poll watcher.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>

#include "emulator/abi/result.h"
#include "emulator/host/scheduler.h"

namespace v4l2emu::ioctl {

class WaitingRoom {
 public:
  class Call {
   public:
    virtual ~Call() = default;

    virtual Result Attempt() = 0;
    // Before it is parked, copies what it has only borrowed. A failure is final.
    virtual Result Settle() { return Ok(); }
    // Takes the first result that is final. It may destroy the room.
    virtual void Finish(const Result& result) = 0;

    bool nonblocking = false;
  };

  explicit WaitingRoom(host::Scheduler& scheduler) : scheduler_(scheduler) {}

  // Tries `call` once `delay` has passed, and again at each Wake for as long as it must wait. Null
  // if it has finished.
  std::unique_ptr<host::Pending> Start(std::unique_ptr<Call> call, host::Time delay);
  void StopBlocking(host::Pending& parked);
  void EndDelays();
  void Watch(std::function<void()> watcher) { watcher_ = std::move(watcher); }

  // Safe in the middle of a change: the work is left to the scheduler.
  void Wake();

 private:
  class Ticket;
  struct Parked {
    std::unique_ptr<Call> call;
    std::unique_ptr<host::Pending> delay;
  };

  std::unique_ptr<host::Pending> Park(std::unique_ptr<Call> call, host::Time delay);
  void RetryAll();
  void Retry(uint64_t number);

  host::Scheduler& scheduler_;
  std::map<uint64_t, Parked> parked_;  // First come, first served.
  uint64_t next_number_ = 0;
  std::function<void()> watcher_;
  std::unique_ptr<host::Pending> wake_;
  std::shared_ptr<bool> alive_ = std::make_shared<bool>();
};

}  // namespace v4l2emu::ioctl
