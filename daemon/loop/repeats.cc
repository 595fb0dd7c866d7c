#include "daemon/loop/repeats.h"

#include <chrono>

namespace v4l2emu::loop {
namespace {

constexpr uint64_t kTimesInFull = 10;
constexpr size_t kMaxCountedMessages = 1024;
constexpr std::chrono::seconds kForgetAfter(3);

}  // namespace

void Repeats::Add(std::string_view message, host::Time now) {
  auto found = counts_.find(message);
  if (found == counts_.end()) {
    if (counts_.size() == kMaxCountedMessages) Flush();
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
    say_(message);
  } else if (count.times == count.told * 10) {
    Tell(message, count);
  }
}

void Repeats::Flush() {
  for (auto& [message, count] : counts_) Tell(message, count);
  counts_.clear();
}

void Repeats::Tell(std::string_view message, Count& count) const {
  if (count.times == count.told) return;
  count.told = count.times;
  say_(std::to_string(count.times) +
       " times so far: " + std::string(message.substr(0, message.find('\n'))));
}

}  // namespace v4l2emu::loop
