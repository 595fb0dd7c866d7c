#include "daemon/loop/repeats.h"

#include <algorithm>
#include <chrono>
#include <utility>

namespace v4l2emu::loop {
namespace {

constexpr uint64_t kTimesInFull = 10;
constexpr size_t kMaxCountedMessages = 1024;
constexpr std::chrono::seconds kForgetAfter(3);
constexpr int kMessagesAtOnce = 1000;
constexpr std::chrono::milliseconds kTimeForMessage(100);

}  // namespace

void Repeats::Add(std::string_view message, host::Time now) {
  now_ = now;
  auto found = counts_.find(message);
  if (found == counts_.end()) {
    if (counts_.size() == kMaxCountedMessages) Forget();
    found = counts_.emplace(message, Count()).first;
  }
  Count& count = found->second;
  if (now - count.last > kForgetAfter) {
    Tell(message, count);
    count = {};
  }
  count.last = now;
  if (++count.times <= kTimesInFull) {
    count.told = count.times;
    SayIfAllowed(message);
  } else if (count.times == count.told * 10) {
    Tell(message, count);
  }
}

void Repeats::Flush() {
  Forget();
  TellLeftOut();
}

void Repeats::Forget() {
  for (auto& [message, count] : counts_) Tell(message, count);
  counts_.clear();
}

void Repeats::Tell(std::string_view message, Count& count) {
  if (count.times == count.told) return;
  count.told = count.times;
  SayIfAllowed(std::to_string(count.times) +
               " times so far: " + std::string(message.substr(0, message.find('\n'))));
}

void Repeats::SayIfAllowed(std::string_view message) {
  paid_until_ = std::max(paid_until_, now_);
  if (paid_until_ - now_ >= kMessagesAtOnce * kTimeForMessage) {
    ++left_out_;
    return;
  }
  paid_until_ += kTimeForMessage;
  TellLeftOut();
  say_(message);
}

void Repeats::TellLeftOut() {
  if (left_out_ == 0) return;
  say_(std::to_string(std::exchange(left_out_, 0)) +
       " messages came too fast and were left out; --verbose shows all");
}

}  // namespace v4l2emu::loop
