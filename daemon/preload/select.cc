// select() and pselect() on sets that have nodes in them, by way of poll().
#include <sys/select.h>

#include <algorithm>
#include <climits>

#include "daemon/preload/libc.h"
#include "daemon/preload/polling.h"
#include "daemon/preload/scratch.h"
#include "daemon/preload/table.h"

namespace v4l2emu::preload {
namespace {

// One of the three sets. Programs may allocate them larger than FD_SETSIZE.
struct Set {
  static constexpr int kBits = sizeof(unsigned long) * CHAR_BIT;

  bool Has(int fd) const {
    return words != nullptr && (words[fd / kBits] >> (fd % kBits) & 1) != 0;
  }
  void Remove(int fd) const { words[fd / kBits] &= ~(1UL << (fd % kBits)); }

  unsigned long* words;
  short asks;
  short accepts;
};

class Selection {
 public:
  Selection(int end, fd_set* read, fd_set* write, fd_set* except)
      : end_(end),
        sets_{{Words(read), kIn, kIn | POLLHUP | POLLERR},
              {Words(write), kOut, kOut | POLLERR},
              {Words(except), POLLPRI, POLLPRI}} {}

  bool HasNode() const {
    if (!touched) return false;
    for (const Set& set : sets_) {
      if (set.words != nullptr && IsNull(set.words)) return false;
    }
    for (int fd = 0; fd < std::min(end_, table_end.load()); ++fd) {
      if (!Lookup(fd).is_plain() && EventsOf(fd) != 0 && IsPolledHere(Identify(fd))) return true;
    }
    return false;
  }

  int Wait(Deadline& deadline, const sigset_t* mask) {
    // Some programs pass the limit on descriptors, however large, with sets of the usual size.
    // The kernel reads no further into them than its own table goes.
    if (end_ > FD_SETSIZE) end_ = std::min(end_, KernelTableSize(INT_MAX));
    size_t count = 0;
    for (int fd = 0; fd < end_; ++fd) count += EventsOf(fd) != 0 ? 1U : 0U;
    Scratch<pollfd> fds(count);
    if (fds.size() != count) return Fail(ENOMEM);
    size_t next = 0;
    for (int fd = 0; fd < end_ && next < count; ++fd) {
      if (EventsOf(fd) != 0) fds[next++] = {fd, EventsOf(fd)};
    }

    for (bool wanted = false; !wanted;) {
      const int ready = Poll(&fds[0], count, deadline, mask);
      if (ready < 0) return -1;
      wanted = ready == 0;
      for (size_t i = 0; i < count; ++i) {
        if ((fds[i].revents & POLLNVAL) != 0) return Fail(EBADF);
        if (fds[i].revents == 0) continue;
        if (std::any_of(sets_, sets_ + 3, [&](const Set& set) { return Holds(set, fds[i]); })) {
          wanted = true;
        } else {
          // poll() reports a hang-up to all. select() goes on waiting for the others.
          fds[i].fd = ~fds[i].fd;
        }
      }
    }
    return Store(fds);
  }

 private:
  static constexpr short kIn = POLLIN | POLLRDNORM | POLLRDBAND;
  static constexpr short kOut = POLLOUT | POLLWRNORM | POLLWRBAND;

  static unsigned long* Words(fd_set* set) { return reinterpret_cast<unsigned long*>(set); }

  static bool Holds(const Set& set, const pollfd& entry) {
    return (entry.events & set.asks) != 0 && (entry.revents & set.accepts) != 0;
  }

  short EventsOf(int fd) const {
    int events = 0;
    for (const Set& set : sets_) events |= set.Has(fd) ? set.asks : 0;
    return static_cast<short>(events);
  }

  int Store(Scratch<pollfd>& fds) const {
    int total = 0;
    for (size_t i = 0; i < fds.size(); ++i) {
      const int fd = fds[i].fd < 0 ? ~fds[i].fd : fds[i].fd;
      for (const Set& set : sets_) {
        if (Holds(set, fds[i])) {
          ++total;
        } else if (set.Has(fd)) {
          set.Remove(fd);
        }
      }
    }
    return total;
  }

  int end_;
  const Set sets_[3];
};

}  // namespace

INTERPOSE(int, select, (int end, fd_set* read, fd_set* write, fd_set* except, timeval* timeout)) {
  Selection selection(end, read, write, except);
  if (!selection.HasNode() ||
      (timeout != nullptr && (timeout->tv_sec < 0 || timeout->tv_usec < 0))) {
    return NEXT(select)(end, read, write, except, timeout);
  }
  timespec length = {};
  if (timeout != nullptr) {
    length = {std::min<long>(timeout->tv_sec, INT_MAX) + timeout->tv_usec / 1'000'000,
              timeout->tv_usec % 1'000'000 * 1000};
  }
  Deadline deadline(timeout != nullptr ? &length : nullptr);
  const int result = selection.Wait(deadline, nullptr);
  const timespec* left = deadline.Remaining();
  if (timeout != nullptr && left != nullptr) *timeout = {left->tv_sec, left->tv_nsec / 1000};
  return result;
}

INTERPOSE(int, pselect,
          (int end, fd_set* read, fd_set* write, fd_set* except, const timespec* timeout,
           const sigset_t* mask)) {
  Selection selection(end, read, write, except);
  if (!selection.HasNode() || !Deadline::IsValid(timeout)) {
    return NEXT(pselect)(end, read, write, except, timeout, mask);
  }
  Deadline deadline(timeout);
  return selection.Wait(deadline, mask);
}

}  // namespace v4l2emu::preload
