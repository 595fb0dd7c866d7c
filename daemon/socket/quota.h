#pragma once

#include <sys/types.h>

#include <cstddef>
#include <map>
#include <utility>

#include "daemon/socket/access.h"

namespace v4l2emu::socket {

// Counts something that clients hold. No holder gets more than a quarter, so a greedy one leaves
// room for the others. Each process of the daemon's own user, or of root, is a holder. Any other
// user is one in all, or starting more processes would get it more.
class Quota {
 public:
  explicit Quota(size_t limit) : limit_(limit) {}

  size_t limit() const { return limit_; }
  // 0, or EMFILE or ENFILE as open() would give.
  int Take(const Peer& peer);
  void Return(const Peer& peer);

 private:
  using Holder = std::pair<uid_t, pid_t>;

  static Holder HolderOf(const Peer& peer) { return {peer.uid, peer.trusted() ? peer.pid : 0}; }

  const size_t limit_;
  size_t total_ = 0;
  std::map<Holder, size_t> held_;
};

}  // namespace v4l2emu::socket
