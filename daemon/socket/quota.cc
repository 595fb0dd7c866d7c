#include "daemon/socket/quota.h"

#include <cerrno>

namespace v4l2emu::socket {

int Quota::Take(const Peer& peer) {
  if (total_ >= limit_) return ENFILE;
  size_t& held = held_[HolderOf(peer)];
  if (held >= limit_ / 4) return peer.trusted() ? EMFILE : ENFILE;
  ++held;
  ++total_;
  return 0;
}

void Quota::Return(const Peer& peer) {
  --total_;
  if (--held_[HolderOf(peer)] == 0) held_.erase(HolderOf(peer));
}

}  // namespace v4l2emu::socket
