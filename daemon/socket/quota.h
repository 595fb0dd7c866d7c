#pragma once

#include <sys/types.h>

#include <cstddef>
#include <map>

namespace v4l2emu::socket {

// Counts something that clients hold, in all and for each process. No process gets more than a
// quarter, so a greedy one leaves room for the others.
class Quota {
 public:
  explicit Quota(size_t limit) : limit_(limit) {}

  size_t limit() const { return limit_; }
  // 0, or EMFILE or ENFILE as open() would give.
  int Take(pid_t pid);
  void Return(pid_t pid);

 private:
  const size_t limit_;
  size_t total_ = 0;
  std::map<pid_t, size_t> held_;
};

}  // namespace v4l2emu::socket
