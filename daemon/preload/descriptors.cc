#include "daemon/preload/descriptors.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdarg>

#include "daemon/preload/bearing.h"
#include "daemon/preload/epoll.h"
#include "daemon/preload/libc.h"
#include "daemon/preload/pool.h"
#include "daemon/preload/session.h"
#include "daemon/preload/status.h"

namespace v4l2emu::preload {

void TrackForks() {
  pthread_atfork(TableLock::BeforeFork, TableLock::AfterForkInParent, [] {
    TableLock::AfterForkInChild();
    if (!touched) return;
    // A child must neither read its parent's replies nor keep its calls alive.
    for (int fd = 0; fd < table_end; ++fd) {
      if (Lookup(fd).kind() != Kind::kPrivate) continue;
      Record(fd, kVacated);
      CloseQuietly(fd);
    }
    ForgetChannelsAfterFork();
    ForgetLockersAfterFork();
  });
}

bool Recognize(int fd) {
  const KeepErrno keep;
  struct stat status = {};
  if (GetSession().stands_aside || RealFstat(fd, status) != 0 || status.st_mode != kHandleMode) {
    return false;
  }
  touched = true;
  const TableLock lock;
  Label label;
  if (Lookup(fd).is_private() || !ReadLabel(fd, label)) return false;
  Replace(fd, label.entry);
  return true;
}

void Replace(int fd, Entry entry) {
  const KeepErrno keep;
  const Entry before = Record(fd, entry);
  if (!touched || (!before.is_node() && before.kind() != Kind::kEpoll)) return;
  const TableLock lock;
  if (before.is_node()) DropRecordLocks(before);
  if (IsRecorded(before)) return;
  if (before.is_node()) CloseIdleChannels(before.id());
  if (before.is_node() && memory_lent) ++nodes_closed_since_lending;
  CloseWatches(before);
}

void VacateRange(unsigned first, unsigned last, unsigned flags) {
  if ((flags & ~unsigned{CLOSE_RANGE_UNSHARE}) != 0) return;
  for (unsigned fd = first; fd <= last && fd < static_cast<unsigned>(table_end); ++fd) {
    Vacate(static_cast<int>(fd));
  }
}

// The daemon keeps the file's O_NONBLOCK, so that no call has to ask the kernel for it.
void TellFlags(int fd) {
  if (!Lookup(fd).is_node()) return;
  const KeepErrno keep;
  const auto flags = static_cast<uint32_t>(Sys(SYS_fcntl, fd, F_GETFL));
  Tell(fd, {.op = wire::Op::kSetFlags, .code = flags});
}

void Copied(int from, int to) {
  const Entry entry = Lookup(from);
  Replace(to, entry.is_device() || entry.kind() == Kind::kEpoll ? entry : MarkFor(BearingOf(from)));
}

INTERPOSE(int, close, (int fd)) {
  return Close(fd, [&] { return NEXT(close)(fd); });
}

INTERPOSE(int, close_range, (unsigned first, unsigned last, int flags)) {
  const ClosingScope closing;
  VacateRange(first, last, static_cast<unsigned>(flags));
  return NEXT(close_range)(first, last, flags);
}

INTERPOSE(void, closefrom, (int first)) {
  const ClosingScope closing;
  VacateRange(static_cast<unsigned>(std::max(first, 0)), ~0U, 0);
  NEXT(closefrom)(first);
}

INTERPOSE(int, dup, (int fd)) {
  return Duplicate(fd, -1, [&] { return NEXT(dup)(fd); });
}

INTERPOSE(int, dup2, (int fd, int to)) {
  return Duplicate(fd, to, [&] { return NEXT(dup2)(fd, to); });
}

INTERPOSE(int, dup3, (int fd, int to, int flags)) {
  return Duplicate(fd, to, [&] { return NEXT(dup3)(fd, to, flags); });
}

INTERPOSE(int, fcntl, (int fd, int command, ...)) {
  va_list arguments;
  va_start(arguments, command);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  return Control(fd, command, argument, [&] { return NEXT(fcntl)(fd, command, argument); });
}
ALIAS(fcntl64, fcntl);

int RealFcntl(int fd, int command, void* argument) { return NEXT(fcntl)(fd, command, argument); }

}  // namespace v4l2emu::preload
