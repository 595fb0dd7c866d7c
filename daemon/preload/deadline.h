// The end of a wait that may take several system calls.
#pragma once

#include <algorithm>
#include <climits>
#include <cstdint>
#include <ctime>

namespace v4l2emu::preload {

class Deadline {
 public:
  // Null waits for ever.
  explicit Deadline(const timespec* timeout) {
    if (timeout == nullptr || timeout->tv_sec >= INT_MAX) return;
    const int64_t length = timeout->tv_sec * kSecond + timeout->tv_nsec;
    end_ = length == 0 ? 0 : Now() + length;
  }
  // A negative time waits for ever.
  explicit Deadline(int milliseconds) {
    if (milliseconds >= 0) end_ = milliseconds == 0 ? 0 : Now() + milliseconds * kMillisecond;
  }

  static bool IsValid(const timespec* timeout) {
    return timeout == nullptr ||
           (timeout->tv_sec >= 0 && timeout->tv_nsec >= 0 && timeout->tv_nsec < kSecond);
  }

  bool passed() const { return end_ != kNever && Left() == 0; }

  // Null for ever. Valid until the next call.
  timespec* Remaining() {
    if (end_ == kNever) return nullptr;
    const int64_t left = Left();
    remaining_ = {left / kSecond, left % kSecond};
    return &remaining_;
  }

  int RemainingMilliseconds() const {
    return end_ == kNever ? -1 : static_cast<int>((Left() + kMillisecond - 1) / kMillisecond);
  }

 private:
  static constexpr int64_t kMillisecond = 1'000'000;
  static constexpr int64_t kSecond = 1'000'000'000;
  static constexpr int64_t kNever = -1;

  static int64_t Now() {
    timespec now = {};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * kSecond + now.tv_nsec;
  }

  int64_t Left() const { return end_ == 0 ? 0 : std::max<int64_t>(end_ - Now(), 0); }

  int64_t end_ = kNever;
  timespec remaining_ = {};
};

}  // namespace v4l2emu::preload
