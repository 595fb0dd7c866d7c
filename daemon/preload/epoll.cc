#include "daemon/preload/epoll.h"

#include <sys/epoll.h>
#include <unistd.h>

#include <span>

#include "daemon/preload/channel.h"
#include "daemon/preload/deadline.h"
#include "daemon/preload/descriptors.h"
#include "daemon/preload/polling.h"
#include "daemon/preload/pool.h"

namespace v4l2emu::preload {
namespace {

// A node in a set. The real set has the watch's address, plus its generation, as its data.
struct Watch {
  Entry node;  // Empty if the watch is free.
  int node_fd = 0;
  Entry set;
  int set_fd = 0;
  pid_t creator = 0;
  uint32_t events = 0;
  uint64_t data = 0;
  bool spent = false;      // It reports nothing more until it is modified.
  uint8_t generation = 0;  // Tells an event from those of the place's earlier users.
  Channel channel;
};

constinit Watch watches[1024];
std::atomic<size_t> watches_used;

std::span<Watch> Watches() { return {watches, watches_used.load(std::memory_order_relaxed)}; }

int Register(int set_fd, int operation, Watch& watch, uint32_t events) {
  epoll_event event = {.events = events,
                       .data = {.u64 = reinterpret_cast<uintptr_t>(&watch) + watch.generation}};
  return Sys(SYS_epoll_ctl, set_fd, operation, watch.channel.socket(), &event) == 0 ? 0 : errno;
}

void Free(Watch& watch) {
  watch.channel.Close();
  watch.node = {};
  watch.generation = static_cast<uint8_t>((watch.generation + 1U) % sizeof(Watch));
}

// Gets the node's events. With `keep`, an answer that has any stays in the channel, which stays
// readable. An empty answer is followed by another when there are some.
uint32_t Ask(Watch& watch, uint32_t flags, bool keep) {
  wire::Reply reply;
  const uint32_t wanted = watch.events & 0xffff;
  if (watch.channel.Send({.op = wire::Op::kPoll, .flags = flags, .code = wanted}) != 0 ||
      watch.channel.Receive(reply, Channel::kPeek) != 0) {
    return kGoneEvents & (wanted | EPOLLERR | EPOLLHUP);
  }
  if (!keep || reply.value == 0) watch.channel.Discard();
  return static_cast<uint32_t>(reply.value);
}

int Arm(int set_fd, int operation, Watch& watch, const epoll_event& event) {
  // The kernel's own flags matter once the daemon has gone, and the channel is hung up for good.
  if (const int error = Register(set_fd, operation, watch, EPOLLIN | (event.events & EPOLLET))) {
    return error;
  }
  watch.events = event.events;
  watch.data = event.data.u64;
  watch.spent = false;
  Ask(watch, wire::kWait, true);
  return 0;
}

int Add(int set_fd, int fd, const epoll_event& event) {
  Watch* watch = std::find_if(std::begin(watches), std::end(watches),
                              [](const Watch& each) { return each.node == Entry(); });
  if (watch == std::end(watches)) return ENOSPC;
  watches_used = std::max(watches_used.load(), static_cast<size_t>(watch - watches) + 1);
  if (const int error = watch->channel.Open(fd, Kind::kKept)) return error;
  if (const int error = Arm(set_fd, EPOLL_CTL_ADD, *watch, event)) {
    Free(*watch);
    return error;
  }
  if (Lookup(set_fd).kind() != Kind::kEpoll) Record(set_fd, {Kind::kEpoll, NewId()});
  watch->node = Lookup(fd);
  watch->node_fd = fd;
  watch->set = Lookup(set_fd);
  watch->set_fd = set_fd;
  watch->creator = getpid();
  return 0;
}

int ControlWatch(int set_fd, int operation, int fd, const epoll_event* event) {
  if (operation != EPOLL_CTL_DEL && IsNull(event)) return EFAULT;
  const TableLock lock;
  if (!Identify(fd).is_node() || Identify(set_fd) == kClosed) return EBADF;
  const std::span<Watch> all = Watches();
  const auto watch = std::find_if(all.begin(), all.end(), [&](const Watch& each) {
    return each.node == Lookup(fd) && each.node_fd == fd && each.set == Lookup(set_fd);
  });
  if (operation == EPOLL_CTL_ADD) return watch == all.end() ? Add(set_fd, fd, *event) : EEXIST;
  // The handle is in no set, so the kernel gives the right error.
  if (watch == all.end() || (operation != EPOLL_CTL_MOD && operation != EPOLL_CTL_DEL)) {
    return Sys(SYS_epoll_ctl, set_fd, operation, fd, event) == 0 ? 0 : errno;
  }
  if (operation == EPOLL_CTL_MOD) return Arm(set_fd, operation, *watch, *event);
  Register(set_fd, operation, *watch, 0);
  Free(*watch);
  return 0;
}

// The daemon rings a watch just after it answers the call that made the node ready. A round trip
// makes sure that a wait with no timeout sees it.
void CatchUp(int set_fd) {
  const Entry set = Lookup(set_fd);
  if (set.kind() != Kind::kEpoll || Watches().empty()) return;
  const KeepErrno keep;
  const TableLock lock;
  for (const Watch& watch : Watches()) {
    if (watch.set != set || watch.node == Entry() || Lookup(watch.node_fd) != watch.node) continue;
    Tell(watch.node_fd, {.op = wire::Op::kPoll});
    return;
  }
}

// The program's event for a watch that the real set has reported. It may have no bits.
epoll_event Report(int set_fd, Watch& watch, size_t generation) {
  const KeepErrno keep;
  const TableLock lock;
  if (watch.node == Entry() || watch.spent || watch.generation != generation) return {};
  const bool once = (watch.events & EPOLLONESHOT) != 0;
  const bool edge = (watch.events & EPOLLET) != 0 && !once;
  const uint32_t events = Ask(watch, edge ? wire::kEdge : wire::kWait, !edge && !once);
  watch.spent = once && events != 0;
  if (watch.spent) Register(set_fd, EPOLL_CTL_MOD, watch, EPOLLONESHOT);
  return {.events = events, .data = {.u64 = watch.data}};
}

// Puts the program's events in the place of the watches', and returns how many there are then.
int Translate(int set_fd, std::span<epoll_event> events) {
  int count = 0;
  for (epoll_event event : events) {
    const uint64_t offset = event.data.u64 - reinterpret_cast<uintptr_t>(watches);
    if (offset < sizeof(watches)) {
      event = Report(set_fd, watches[offset / sizeof(Watch)], offset % sizeof(Watch));
    }
    if (event.events != 0) events[static_cast<size_t>(count++)] = event;
  }
  return count;
}

// `real` takes the deadline, or null for the program's own timeout.
template <class Timeout, class Real>
int Wait(int set_fd, epoll_event* events, Timeout timeout, Real real) {
  // Even reading the clock may be a system call.
  if (Watches().empty()) {
    const int count = real(nullptr);
    // Another thread may have added the first node meanwhile.
    if (count <= 0 || Watches().empty()) return count;
    if (const int left = Translate(set_fd, {events, static_cast<size_t>(count)})) return left;
  }
  Deadline deadline(timeout);
  if (Lookup(set_fd).kind() == Kind::kEpoll && deadline.passed()) CatchUp(set_fd);
  while (true) {
    const int count = real(&deadline);
    if (count <= 0) return count;
    const int left = Translate(set_fd, {events, static_cast<size_t>(count)});
    if (left > 0 || deadline.passed()) return left;
  }
}

int Created(int fd) {
  Replace(fd, {Kind::kEpoll, NewId()});
  return fd;
}

}  // namespace

void CloseWatches(Entry entry) {
  if (Watches().empty()) return;
  const TableLock lock;
  for (Watch& watch : Watches()) {
    if (watch.node == Entry() || (watch.node != entry && watch.set != entry)) continue;
    // A child's copy of the channel would keep it in the set, which they share.
    if (watch.creator == getpid() && Lookup(watch.set_fd) == watch.set) {
      Register(watch.set_fd, EPOLL_CTL_DEL, watch, 0);
    }
    Free(watch);
  }
}

INTERPOSE(int, epoll_create, (int size)) { return Created(NEXT(epoll_create)(size)); }

INTERPOSE(int, epoll_create1, (int flags)) { return Created(NEXT(epoll_create1)(flags)); }

INTERPOSE(int, epoll_ctl, (int set_fd, int operation, int fd, epoll_event* event)) {
  const Entry entry = Identify(fd);
  if (!entry.is_node() && entry != kClosed) return NEXT(epoll_ctl)(set_fd, operation, fd, event);
  const int error = ControlWatch(set_fd, operation, fd, event);
  return error != 0 ? Fail(error) : 0;
}

INTERPOSE(int, epoll_wait, (int set_fd, epoll_event* events, int room, int timeout)) {
  return Wait(set_fd, events, timeout, [&](const Deadline* deadline) {
    return NEXT(epoll_wait)(set_fd, events, room,
                            deadline ? deadline->RemainingMilliseconds() : timeout);
  });
}

INTERPOSE(int, epoll_pwait,
          (int set_fd, epoll_event* events, int room, int timeout, const sigset_t* mask)) {
  return Wait(set_fd, events, timeout, [&](const Deadline* deadline) {
    return NEXT(epoll_pwait)(set_fd, events, room,
                             deadline ? deadline->RemainingMilliseconds() : timeout, mask);
  });
}

INTERPOSE(int, epoll_pwait2,
          (int set_fd, epoll_event* events, int room, const timespec* timeout,
           const sigset_t* mask)) {
  if (!Deadline::IsValid(timeout)) return Fail(EINVAL);
  return Wait(set_fd, events, timeout, [&](Deadline* deadline) {
    return NEXT(epoll_pwait2)(set_fd, events, room, deadline ? deadline->Remaining() : timeout,
                              mask);
  });
}

}  // namespace v4l2emu::preload
