#include "emulator/ioctl/waiting_room.h"

#include <utility>

namespace v4l2emu::ioctl {

class WaitingRoom::Ticket : public host::Pending {
 public:
  Ticket(WaitingRoom& room, uint64_t number) : room_(room), number_(number) {}
  ~Ticket() override { room_.parked_.erase(number_); }

  uint64_t number() const { return number_; }

 private:
  WaitingRoom& room_;
  uint64_t number_;
};

std::unique_ptr<host::Pending> WaitingRoom::Start(std::unique_ptr<Call> call, host::Time delay) {
  if (delay > host::Time::zero()) return Park(std::move(call), delay);
  const Result result = call->Attempt();
  if (result.waits() && !call->nonblocking) return Park(std::move(call), delay);
  call->Finish(result);
  return nullptr;
}

std::unique_ptr<host::Pending> WaitingRoom::Park(std::unique_ptr<Call> call, host::Time delay) {
  if (const Result settled = call->Settle(); !settled.ok()) {
    call->Finish(settled);
    return nullptr;
  }
  const uint64_t number = next_number_++;
  Parked& parked = parked_[number];
  parked.call = std::move(call);
  if (delay > host::Time::zero()) {
    parked.delay = scheduler_.At(scheduler_.Now() + delay, [this, &parked] {
      Wake();
      parked.delay.reset();
    });
  }
  return std::make_unique<Ticket>(*this, number);
}

void WaitingRoom::StopBlocking(host::Pending& parked) {
  const auto found = parked_.find(static_cast<Ticket&>(parked).number());
  if (found == parked_.end()) return;
  found->second.call->nonblocking = true;
  Retry(found->first);
}

void WaitingRoom::EndDelays() {
  for (auto& [number, parked] : parked_) parked.delay.reset();
  Wake();
}

void WaitingRoom::Wake() {
  if (wake_ != nullptr || (parked_.empty() && !watcher_)) return;
  wake_ = scheduler_.Soon([this] { RetryAll(); });
}

void WaitingRoom::RetryAll() {
  wake_.reset();
  const std::weak_ptr<bool> alive = alive_;
  // A finished call may cancel others, park new ones or close the file.
  const uint64_t end = next_number_;
  for (auto next = parked_.begin(); next != parked_.end() && next->first < end;) {
    const uint64_t number = next->first;
    Retry(number);
    if (alive.expired()) return;
    next = parked_.upper_bound(number);
  }
  // A copy, because the watcher may replace itself.
  if (const std::function<void()> watcher = watcher_) watcher();
}

void WaitingRoom::Retry(uint64_t number) {
  Parked& parked = parked_.at(number);
  if (parked.delay != nullptr) return;
  const Result result = parked.call->Attempt();
  if (result.waits() && !parked.call->nonblocking) return;
  parked_.extract(number).mapped().call->Finish(result);
}

}  // namespace v4l2emu::ioctl
