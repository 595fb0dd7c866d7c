#include "daemon/socket/quota.h"

#include <cerrno>

namespace v4l2emu::socket {

int Quota::Take(pid_t pid) {
  if (total_ >= limit_) return ENFILE;
  size_t& held = held_[pid];
  if (held >= limit_ / 4) return EMFILE;
  ++held;
  ++total_;
  return 0;
}

void Quota::Return(pid_t pid) {
  --total_;
  if (--held_[pid] == 0) held_.erase(pid);
}

}  // namespace v4l2emu::socket
