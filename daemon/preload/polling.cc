#include "daemon/preload/polling.h"

#include <cstdlib>
#include <span>

#include "daemon/preload/pool.h"
#include "daemon/preload/scratch.h"

namespace v4l2emu::preload {

INTERPOSE(int, ppoll, (pollfd * fds, nfds_t count, const timespec* timeout, const sigset_t* mask)) {
  if (!HasNode(fds, count) || !Deadline::IsValid(timeout)) {
    return NEXT(ppoll)(fds, count, timeout, mask);
  }
  Deadline deadline(timeout);
  return Poll(fds, count, deadline, mask);
}

namespace {

class PollSet {
 public:
  explicit PollSet(std::span<pollfd> fds)
      : fds_(fds), real_(fds.size()), leases_(fds.size()), guard_(*this) {}

  ~PollSet() {
    const KeepErrno keep;
    for (size_t i = 0; i < leases_.size(); ++i) {
      // A poll that went on waiting could start a read() stream long after this call.
      if (leases_[i].held() && waits_ && fds_[i].revents == 0) leases_[i].channel().Cancel();
      leases_[i].Release();
    }
  }

  void Abandon() {
    for (size_t i = 0; i < leases_.size(); ++i) leases_[i].Abandon();
  }

  int Wait(Deadline& deadline, const sigset_t* mask) {
    if (real_.size() != fds_.size() || leases_.size() != fds_.size()) return Fail(ENOMEM);
    waits_ = !deadline.passed();
    for (size_t i = 0; i < fds_.size(); ++i) {
      if (!Ask(i)) return Fail(ENOMEM);
    }
    bool ready = false;
    for (size_t i = 0; i < fds_.size(); ++i) {
      if (leases_[i].held()) TakeAnswer(i);
      ready = ready || fds_[i].revents != 0;
    }
    if (outdated_) return 0;
    // With something to report, the kernel would not let in a signal either.
    const timespec none = {};
    if (NEXT(ppoll)(&real_[0], fds_.size(), ready ? &none : deadline.Remaining(),
                    ready ? nullptr : mask) < 0 &&
        !(ready && errno == EINTR)) {
      return -1;
    }
    return Collect();
  }

  // Whether a node was closed or replaced under the poll, which must then start again.
  bool outdated() const { return outdated_; }

 private:
  bool Ask(size_t i) {
    fds_[i].revents = 0;
    real_[i] = fds_[i];
    const Entry entry = Identify(fds_[i].fd);
    if (!IsPolledHere(entry)) return true;
    real_[i].fd = -1;
    if (!entry.is_node()) {
      fds_[i].revents = POLLNVAL;
      return true;
    }
    int error = leases_[i].Acquire(fds_[i].fd);
    if (error == 0) {
      error = leases_[i].channel().Send({.op = wire::Op::kPoll,
                                         .flags = waits_ ? wire::kWait : 0U,
                                         .code = static_cast<uint16_t>(fds_[i].events)});
    }
    if (error == EBADF) outdated_ = true;
    if (error == ENODEV) ReportGone(i);
    return error == 0 || error == EBADF || error == ENODEV;
  }

  void TakeAnswer(size_t i) {
    Channel& channel = leases_[i].channel();
    wire::Reply reply;
    if (channel.Receive(reply) == 0) {
      Report(i, reply.value);
    } else {
      ReportGone(i);
    }
    real_[i] = {fds_[i].revents == 0 ? channel.socket() : -1, POLLIN};
  }

  void ReportGone(size_t i) {
    outdated_ = outdated_ || leases_[i].Outdated();
    Report(i, kGoneEvents);
  }

  void Report(size_t i, uint64_t events) {
    fds_[i].revents =
        static_cast<short>(static_cast<int>(events) & (fds_[i].events | POLLERR | POLLHUP));
  }

  int Collect() {
    int count = 0;
    for (size_t i = 0; i < fds_.size(); ++i) {
      if (real_[i].revents != 0 && !leases_[i].held()) fds_[i].revents = real_[i].revents;
      if (real_[i].revents != 0 && leases_[i].held()) TakeAnswer(i);
      if (fds_[i].revents != 0) ++count;
    }
    return count;
  }

  const std::span<pollfd> fds_;
  Scratch<pollfd> real_;
  Scratch<Lease> leases_;
  bool waits_ = false;
  bool outdated_ = false;
  AbandonGuard guard_;
};

}  // namespace

bool HasNode(const pollfd* fds, nfds_t count) {
  if (!touched || IsNull(fds) || count > kTableSize) {
    return false;
  }
  return std::any_of(fds, fds + count,
                     [](const pollfd& entry) { return IsPolledHere(Identify(entry.fd)); });
}

int Poll(pollfd* fds, nfds_t count, Deadline& deadline, const sigset_t* mask) {
  while (true) {
    PollSet set({fds, count});
    const int result = set.Wait(deadline, mask);
    if (result < 0 || !set.outdated()) return result;
  }
}

INTERPOSE(int, poll, (pollfd * fds, nfds_t count, int timeout)) {
  if (!HasNode(fds, count)) return NEXT(poll)(fds, count, timeout);
  Deadline deadline(timeout);
  return Poll(fds, count, deadline, nullptr);
}

INTERPOSE(int, __poll_chk, (pollfd * fds, nfds_t count, int timeout, size_t room)) {
  if (count <= room / sizeof(pollfd)) return Interposed_poll(fds, count, timeout);
  return NEXT(__poll_chk)(fds, count, timeout, room);
}

INTERPOSE(int, __ppoll_chk,
          (pollfd * fds, nfds_t count, const timespec* timeout, const sigset_t* mask,
           size_t room)) {
  if (count <= room / sizeof(pollfd)) return Interposed_ppoll(fds, count, timeout, mask);
  return NEXT(__ppoll_chk)(fds, count, timeout, mask, room);
}

}  // namespace v4l2emu::preload
