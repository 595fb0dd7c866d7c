// Counts the log's messages, so that a client in a loop cannot fill a disk with them.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "emulator/host/scheduler.h"

namespace v4l2emu::loop {

class Repeats {
 public:
  using Say = std::function<void(std::string_view)>;

  explicit Repeats(Say say) : say_(std::move(say)) {}

  // Says a message the first ten times, and then only its count at each power of ten. A message
  // that has been absent for a few seconds starts afresh. Whatever they are, no more than a
  // thousand messages are said at once, and then ten a second.
  void Add(std::string_view message, host::Time now);
  // Says the counts that are still untold, and forgets them.
  void Flush();

 private:
  struct Count {
    uint64_t times = 0;
    uint64_t told = 0;
    host::Time last = {};
  };

  void Tell(std::string_view message, Count& count);
  void Forget();
  void SayIfAllowed(std::string_view message);
  void TellLeftOut();

  const Say say_;
  std::map<std::string, Count, std::less<>> counts_;
  host::Time now_ = {};
  host::Time paid_until_ = {};  // Each message that is said moves it on.
  uint64_t left_out_ = 0;
};

}  // namespace v4l2emu::loop
