#include "daemon/preload/numbers.h"

#include <linux/futex.h>

#include <climits>
#include <cstring>
#include <string_view>

#include "daemon/preload/descriptors.h"

namespace v4l2emu::preload {
namespace {

constexpr int kFirstPrivateFd = 256;

// The holder's thread id. A pthread mutex notes its holder a moment after it is taken, and a signal
// handler could deadlock in that moment.
std::atomic<uint32_t> holder;
constexpr uint32_t kContended = 1U << 31;
bool taken_for_fork = false;

bool HoldsLock() { return (holder.load() & ~kContended) == ThreadId(); }

void TakeLock() {
  const KeepErrno keep;
  for (uint32_t seen = 0; !holder.compare_exchange_strong(seen, ThreadId()); seen = 0) {
    if (holder.compare_exchange_strong(seen, seen | kContended)) {
      Sys(SYS_futex, &holder, FUTEX_WAIT_PRIVATE, seen | kContended, nullptr);
    }
  }
}

// It wakes all, since one that is woken may leave by longjmp().
void DropLock() {
  if ((holder.exchange(0) & kContended) != 0) Sys(SYS_futex, &holder, FUTEX_WAKE_PRIVATE, INT_MAX);
}

}  // namespace

TableLock::TableLock() : outermost_(touched && !HoldsLock()), guard_(*this) {
  if (outermost_) TakeLock();
}

void TableLock::Abandon() const {
  if (outermost_ && HoldsLock()) DropLock();
}

void TableLock::BeforeFork() {
  if (!touched || HoldsLock()) return;
  TakeLock();
  taken_for_fork = true;
}

void TableLock::AfterForkInParent() {
  if (!HoldsLock() || !taken_for_fork) return;
  taken_for_fork = false;
  DropLock();
}

void TableLock::AfterForkInChild() {
  taken_for_fork = false;
  holder = 0;
}

Entry SettleVacated(int fd) {
  const KeepErrno keep;
  const TableLock lock;
  if (Lookup(fd) != kVacated) return Lookup(fd);
  if (Sys(SYS_fcntl, fd, F_GETFD) < 0) return kClosed;
  if (!Recognize(fd)) Forget(fd);
  // It is still vacated only in the child of vfork().
  return Lookup(fd) == kVacated ? Entry() : Lookup(fd);
}

bool PrivateFd::Adopt(int fd, Kind kind) {
  if (fd < 0) return false;
  const KeepErrno keep;
  Vacate(fd);  // In case the number's last user was closed behind the library's back.
  const int moved = SysInt(SYS_fcntl, fd, F_DUPFD_CLOEXEC, kFirstPrivateFd);
  if (moved >= 0) CloseQuietly(fd);
  Claim(moved >= 0 ? moved : fd, kind);
  return true;
}

void PrivateFd::Claim(int fd, Kind kind) {
  fd_ = fd;
  entry_ = {kind, NewId()};
  Record(fd_, entry_);
  // The child of vfork() has no table, and goes by the number alone.
  unrecorded_ = Lookup(fd_) != entry_;
}

int PrivateFd::Release(Entry entry, bool close_on_exec) {
  const TableLock lock;
  const int own = get();
  if (own < 0) return Fail(EINTR);
  const KeepErrno keep;
  int fd = SysInt(SYS_fcntl, own, F_DUPFD_CLOEXEC, 0);
  if (fd < 0 || fd > own) {
    CloseQuietly(fd);
    fd = own;
    unrecorded_ = false;
  }
  if (!close_on_exec) Sys(SYS_fcntl, fd, F_SETFD, 0);
  Replace(fd, entry);
  Close();
  return fd;
}

void PrivateFd::Close() {
  if (get() < 0) return;
  const TableLock lock;
  const int fd = get();
  unrecorded_ = false;
  Record(fd, touched ? kVacated : Entry());
  CloseQuietly(fd);
}

int KernelTableSize(int fallback) {
  char status[1024] = {};
  ReadStart("/proc/self/status", status);
  constexpr std::string_view kField = "\nFDSize:\t";
  const char* field = std::strstr(status, kField.data());
  return field != nullptr ? static_cast<int>(ParseNumber(field + kField.size())) : fallback;
}

}  // namespace v4l2emu::preload
