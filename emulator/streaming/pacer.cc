#include "emulator/streaming/pacer.h"

#include <algorithm>
#include <chrono>
#include <utility>

namespace v4l2emu::streaming {
namespace {

// Whatever a board's controls work out to, the timer neither spins nor overflows.
constexpr host::Time kShortestInterval = std::chrono::microseconds(100);
constexpr host::Time kLongestInterval = std::chrono::hours(1);

}  // namespace

host::Time Cadence::Advance(Fraction interval) {
  const uint64_t denominator = std::max(interval.denominator, 1U);
  const uint64_t scaled = interval.numerator * uint64_t{std::nano::den} + remainder_ % denominator;
  remainder_ = scaled % denominator;
  time_ += std::clamp(host::Time(scaled / denominator), kShortestInterval, kLongestInterval);
  return time_;
}

Pacer::Pacer(host::Scheduler& scheduler, std::function<bool()> busy,
             std::function<void(host::Time)> tick)
    : scheduler_(scheduler),
      busy_(std::move(busy)),
      tick_(std::move(tick)),
      cadence_(scheduler.Now()) {}

void Pacer::Schedule(Fraction interval) {
  const host::Time start = cadence_.time();
  slack_ = (cadence_.Advance(interval) - start) / 2;
  timer_ = scheduler_.At(cadence_.time(), [this] { Fire(); });
}

void Pacer::Resume() {
  if (std::exchange(waiting_, false)) timer_ = scheduler_.Soon([this] { Fire(); });
}

void Pacer::Fire() {
  waiting_ = busy_();
  if (waiting_) return;
  if (const host::Time now = scheduler_.Now(); now > cadence_.time() + slack_)
    cadence_ = Cadence(now);
  tick_(cadence_.time());
}

}  // namespace v4l2emu::streaming
