// Keeps the table in step as descriptors are closed and copied.
#pragma once

#include <fcntl.h>

#include <atomic>

#include "daemon/preload/handle.h"
#include "daemon/preload/locks.h"
#include "daemon/preload/numbers.h"

namespace v4l2emu::preload {

void TrackForks();

// Asks the kernel whether `fd` is a handle, and records it if so.
bool Recognize(int fd);

// Records `entry`, and ends what hung on the one before.
void Replace(int fd, Entry entry);
// The kernel has just given `fd` to the program, for a file that is none of the library's.
inline void Forget(int fd) {
  if (Lookup(fd) != Entry()) [[unlikely]]
    Replace(fd, {});
}
// Call it before `fd` is closed, while the number cannot yet be reused.
inline void Vacate(int fd) {
  if (Lookup(fd) != Entry()) Replace(fd, Lookup(fd).is_plain() || !touched ? Entry() : kVacated);
}
void VacateRange(unsigned first, unsigned last, unsigned flags);

// Whether the daemon has been given this process's memory, for USERPTR.
inline std::atomic<bool> memory_lent;
inline std::atomic<unsigned> nodes_closed_since_lending;

// Encloses Vacate and the call that closes.
class ClosingScope {
  // The daemon sees a close a little late, and must have stopped writing to a buffer before the
  // program frees it.
  struct Barrier {
    ~Barrier() {
      if (nodes_closed_since_lending != before) AwaitDaemon();
    }
    const unsigned before = nodes_closed_since_lending;
  };

  Barrier barrier_ = {};
  TableLock lock_;
};

// libc's, which is a cancellation point when it waits.
int RealFcntl(int fd, int command, void* argument);

void TellFlags(int fd);
void Copied(int from, int to);

// In each of these, `real` makes the call as the program meant it.
template <class Real>
int Close(int fd, Real real) {
  const Entry entry = Settle(fd);
  if (entry == kClosed) return Fail(EBADF);
  // Closing another file may take long, so it holds no lock.
  if (entry.is_plain()) {
    Forget(fd);
    return real();
  }
  const ClosingScope closing;
  Vacate(fd);
  return real();
}

// `to` is -1 if the kernel chooses.
template <class Real>
int Duplicate(int from, int to, Real real) {
  const ClosingScope closing;
  if (Settle(from).is_device() && Lookup(to) == Entry()) Record(to, kVacated);
  const int result = real();
  if (result >= 0 && result != from) Copied(from, result);
  return result;
}

template <class Real>
int Control(int fd, int command, void* argument, Real real) {
  if (command == F_DUPFD || command == F_DUPFD_CLOEXEC) return Duplicate(fd, -1, real);
  const Entry entry = Settle(fd);
  if (entry == kClosed) return Fail(EBADF);
  if (!entry.is_device()) return real();
  if (IsLockCommand(command) && entry.kind() != Kind::kHeap) {
    return LockRecords(fd, command, argument);
  }
  const TableLock lock;
  const int result = real();
  if (result >= 0 && command == F_SETFL) TellFlags(fd);
  Label label;
  const bool shows_access = result >= 0 && command == F_GETFL && ReadLabel(fd, label);
  return shows_access ? (result & ~O_ACCMODE) | label.access : result;
}

}  // namespace v4l2emu::preload
