// Descriptor numbers, which another thread may close and reuse in the middle of any call.
//
// The kernel looks a number up once. The library needs several system calls, and its own
// descriptors start out on the lowest free number, which may be one that a thread still takes for a
// node. So whatever makes, moves or closes a device or one of those holds TableLock, and leaves the
// old number marked as vacated. A call that finds the mark waits for the lock before it looks
// again.
#pragma once

#include "daemon/preload/libc.h"
#include "daemon/preload/table.h"

namespace v4l2emu::preload {

// Recursive, and safe in a signal handler. It is never held across a call that the daemon may park,
// and does nothing in a process that has not touched a device.
class TableLock {
 public:
  TableLock();
  ~TableLock() { Abandon(); }
  void Abandon() const;

  // So that no child starts from a half-made change.
  static void BeforeFork();
  static void AfterForkInParent();
  static void AfterForkInChild();

 private:
  const bool outermost_;
  AbandonGuard guard_;
};

Entry SettleVacated(int fd);

// Like Lookup, but never kVacated.
inline Entry Settle(int fd) {
  const Entry entry = Lookup(fd);
  if (entry == kVacated) [[unlikely]]
    return SettleVacated(fd);
  return entry;
}

// The same, for a call that would use the file. The library's own descriptors count as closed.
inline Entry Identify(int fd) {
  const Entry entry = Settle(fd);
  return entry.is_private() ? kClosed : entry;
}

// A descriptor of the library's own. The program may close it or dup2() over it at any time; from
// then on get() is -1, and the number is left alone.
class PrivateFd {
 public:
  // Moves `fd` away from the low numbers, which programs expect to get in order. Make `fd` and call
  // this under one TableLock. False, with errno kept, if `fd` is -1.
  bool Adopt(int fd, Kind kind = Kind::kPrivate);
  // Takes `fd` where it is.
  void Claim(int fd, Kind kind);
  // Gives the file to the program, on the lowest free number.
  int Release(Entry entry, bool close_on_exec);
  void Close();
  int get() const { return unrecorded_ || recorded() ? fd_ : -1; }
  bool recorded() const { return entry_.is_private() && Lookup(fd_) == entry_; }

 private:
  int fd_ = 0;
  Entry entry_;
  bool unrecorded_ = false;
};

// One that lasts for a call.
class ScopedFd : public PrivateFd {
 public:
  ScopedFd() : guard_(*this) {}
  ~ScopedFd() { Close(); }
  void Abandon() { Close(); }

  // Adopts the result of a system call.
  template <class... Arguments>
  bool Make(long number, Arguments... arguments) {
    const TableLock lock;
    return Adopt(SysInt(number, arguments...));
  }

 private:
  AbandonGuard guard_;
};

// Reads the start of a file, and leaves the last byte of `text` alone. Gives what read() does.
template <size_t Size>
long ReadStart(const char* path, char (&text)[Size]) {
  const TableLock lock;
  const int fd = SysInt(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
  const long size = Sys(SYS_read, fd, text, Size - 1);
  CloseQuietly(fd);
  return size;
}

// The size of the kernel's table of descriptors, or `fallback`.
int KernelTableSize(int fallback);

}  // namespace v4l2emu::preload
