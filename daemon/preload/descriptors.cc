#include "daemon/preload/descriptors.h"

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdarg>
#include <cstdio>

#include "daemon/preload/epoll.h"
#include "daemon/preload/handle.h"
#include "daemon/preload/io.h"
#include "daemon/preload/libc.h"
#include "daemon/preload/pool.h"
#include "daemon/wire/rights.h"

namespace v4l2emu::preload {
namespace {

void RecognizeInherited() {
  const int directory = SysInt(SYS_openat, AT_FDCWD, "/proc/self/fd", O_RDONLY | O_CLOEXEC);
  if (directory < 0) {
    for (int fd = 0; fd < FD_SETSIZE; ++fd) Recognize(fd);
    return;
  }
  alignas(dirent64) char buffer[2048];
  while (true) {
    const long size = Sys(SYS_getdents64, directory, buffer, sizeof(buffer));
    if (size <= 0) break;
    for (long at = 0; at < size;) {
      const auto* entry = reinterpret_cast<const dirent64*>(buffer + at);
      at += entry->d_reclen;
      const auto fd = static_cast<int>(ParseNumber(entry->d_name));
      if (entry->d_name[0] != '.' && fd != directory) Recognize(fd);
    }
  }
  CloseQuietly(directory);
}

}  // namespace

void StartTrackingDescriptors() {
  ClaimTable();
  pthread_atfork(nullptr, nullptr, [] {
    ClaimTable();
    CloseChannelsAfterFork();
    UnlockWatchesAfterFork();
  });
  RecognizeInherited();
}

void Recognize(int fd) {
  Forget(fd);
  Label label;
  if (ReadLabel(fd, label)) Record(fd, label.entry);
}

void RecognizeRights(msghdr& message) { wire::ForEachRight(message, Recognize); }

void ForgetEntry(int fd) {
  const KeepErrno keep;
  const Entry entry = Lookup(fd);
  Record(fd, {});
  if ((entry.kind() != Kind::kNode && entry.kind() != Kind::kEpoll) || IsRecorded(entry)) return;
  if (entry.kind() == Kind::kNode) CloseIdleChannels(entry.id());
  if (entry.kind() == Kind::kNode && memory_lent) ++nodes_closed_since_lending;
  CloseWatches(entry);
}

void ForgetRange(unsigned first, unsigned last, unsigned flags) {
  if ((flags & ~unsigned{CLOSE_RANGE_UNSHARE}) != 0) return;
  for (unsigned fd = first; fd <= last && fd < static_cast<unsigned>(table_end); ++fd) {
    Forget(static_cast<int>(fd));
  }
}

int Duplicated(int from, int result) {
  if (result < 0 || result == from) return result;
  const ClosingScope closing;
  const Entry entry = Lookup(from);
  Forget(result);
  if (entry.is_device() || entry.kind() == Kind::kEpoll) Record(result, entry);
  return result;
}

int Controlled(int fd, int command, int result) {
  if (result < 0) return result;
  if (command == F_DUPFD || command == F_DUPFD_CLOEXEC) return Duplicated(fd, result);
  if (command == F_SETFL && IsNode(fd)) ShareFlags(fd);
  Label label;
  if (command == F_GETFL && Lookup(fd).is_device() && ReadLabel(fd, label)) {
    return (result & ~O_ACCMODE) | label.access;
  }
  return result;
}

INTERPOSE(int, close, (int fd)) {
  const ClosingScope closing;
  Forget(fd);
  return NEXT(close)(fd);
}

INTERPOSE(int, close_range, (unsigned first, unsigned last, int flags)) {
  const ClosingScope closing;
  ForgetRange(first, last, static_cast<unsigned>(flags));
  return NEXT(close_range)(first, last, flags);
}

INTERPOSE(void, closefrom, (int first)) {
  const ClosingScope closing;
  ForgetRange(static_cast<unsigned>(std::max(first, 0)), ~0U, 0);
  NEXT(closefrom)(first);
}

INTERPOSE(int, dup, (int fd)) { return Duplicated(fd, NEXT(dup)(fd)); }

INTERPOSE(int, dup2, (int fd, int to)) { return Duplicated(fd, NEXT(dup2)(fd, to)); }

INTERPOSE(int, dup3, (int fd, int to, int flags)) {
  return Duplicated(fd, NEXT(dup3)(fd, to, flags));
}

INTERPOSE(int, fcntl, (int fd, int command, ...)) {
  va_list arguments;
  va_start(arguments, command);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  return Controlled(fd, command, NEXT(fcntl)(fd, command, argument));
}
ALIAS(fcntl64, fcntl);

INTERPOSE(ssize_t, recvmsg, (int fd, msghdr* message, int flags)) {
  const ssize_t result = NEXT(recvmsg)(fd, message, flags);
  if (result >= 0) RecognizeRights(*message);
  return result;
}

INTERPOSE(int, recvmmsg, (int fd, mmsghdr* messages, unsigned count, int flags, timespec* limit)) {
  const int result = NEXT(recvmmsg)(fd, messages, count, flags, limit);
  for (int i = 0; i < result; ++i) RecognizeRights(messages[i].msg_hdr);
  return result;
}

}  // namespace v4l2emu::preload
