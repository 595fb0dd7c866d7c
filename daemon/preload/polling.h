// poll() on a set that has nodes in it. A socket cannot show POLLPRI or POLLERR at will, so each
// node's place in the set goes to a channel on which the daemon sends the node's real answer.
#pragma once

#include <poll.h>

#include <csignal>
#include <cstdint>

#include "daemon/preload/deadline.h"
#include "daemon/preload/numbers.h"

namespace v4l2emu::preload {

// What the kernel reports for a V4L2 node that has been unregistered.
inline constexpr uint32_t kGoneEvents = POLLERR | POLLHUP | POLLPRI;

inline bool IsPolledHere(Entry entry) { return !entry.is_plain() && entry.kind() != Kind::kHeap; }

bool HasNode(const pollfd* fds, nfds_t count);
int Poll(pollfd* fds, nfds_t count, Deadline& deadline, const sigset_t* mask);

}  // namespace v4l2emu::preload
