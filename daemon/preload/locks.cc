#include "daemon/preload/locks.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <span>

#include "daemon/preload/descriptors.h"
#include "daemon/preload/libc.h"
#include "daemon/preload/pool.h"

namespace v4l2emu::preload {
namespace {

// It stays open between calls, since closing it drops the process's record locks.
struct LockFile {
  Entry node;
  PrivateFd fd;
  int lockers = 0;  // Calls that are using `fd`.
};

constinit LockFile lock_files[256];
size_t lock_files_used = 0;

std::span<LockFile> LockFiles() { return {lock_files, lock_files_used}; }

LockFile* FindLockFile(Entry node) {
  LockFile* free = nullptr;
  for (LockFile& file : LockFiles()) {
    if (file.fd.get() >= 0 && file.node == node) return &file;
    if (file.fd.get() < 0 && file.lockers == 0) free = &file;
  }
  if (free == nullptr && lock_files_used < std::size(lock_files)) {
    free = &lock_files[lock_files_used++];
  }
  if (free != nullptr) free->node = node;
  return free;
}

// Keeps a node's lock file open for one call, which may wait.
class Locker {
 public:
  Locker() : guard_(*this) {}
  ~Locker() { Abandon(); }

  void Abandon() {
    const TableLock lock;
    if (file_ == nullptr) return;
    file_->lockers = std::max(file_->lockers - 1, 0);
    if (file_->lockers == 0 && !IsRecorded(file_->node)) file_->fd.Close();
    file_ = nullptr;
  }

  // The lock file's descriptor, or -1.
  int Open(int node_fd) {
    const TableLock lock;
    const Entry node = Identify(node_fd);
    if (!node.is_node()) return Fail(EBADF);
    LockFile* file = FindLockFile(node);
    if (file == nullptr) return Fail(ENOLCK);
    // Either round trip also makes the daemon drop the locks of the files that were closed before.
    int fd = -1;
    const bool known = file->fd.get() >= 0;
    Tell(node_fd, {.op = known ? wire::Op::kPoll : wire::Op::kLockFile}, &fd);
    if (!known && !file->fd.Adopt(fd, Kind::kKept)) return Fail(ENOLCK);
    // Record locks last through exec() if the handle does.
    Sys(SYS_fcntl, file->fd.get(), F_SETFD, Sys(SYS_fcntl, node_fd, F_GETFD));
    ++file->lockers;
    file_ = file;
    return file->fd.get();
  }

 private:
  LockFile* file_ = nullptr;
  AbandonGuard guard_;
};

}  // namespace

int LockRecords(int fd, int command, void* argument) {
  Locker locker;
  const int file = locker.Open(fd);
  return file < 0 ? -1 : RealFcntl(file, command, argument);
}

int LockWhole(int fd, int operation) {
  Locker locker;
  const int file = locker.Open(fd);
  return file < 0 ? -1 : SysInt(SYS_flock, file, operation);
}

// The other locks belong to the open file, which the daemon holds too.
void DropRecordLocks(Entry closed) {
  for (LockFile& file : LockFiles()) {
    if (!IsSameNode(file.node, closed)) continue;
    const struct flock all = {.l_type = F_UNLCK};
    if (file.lockers > 0) Sys(SYS_fcntl, file.fd.get(), F_SETLK, &all);
    if (file.lockers == 0) file.fd.Close();
  }
}

void RecognizeLockFile(int fd) {
  if (Sys(SYS_fcntl, fd, F_GET_SEALS) < 0) return;
  char link[32];
  std::snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
  char target[128] = {};
  Sys(SYS_readlinkat, AT_FDCWD, link, target, sizeof(target) - 1);
  const char* name = std::strstr(target, wire::kLockFilePrefix);
  if (name == nullptr) return;
  // Each gets a place of its own, and is never taken for the lock file of a handle.
  LockFile* file = FindLockFile(kClosed);
  if (file == nullptr) return;
  file->node = {Kind::kNode, FileId(name + sizeof(wire::kLockFilePrefix) - 1, 0)};
  file->fd.Claim(fd, Kind::kKept);
}

void ForgetLockersAfterFork() {
  for (LockFile& file : LockFiles()) file.lockers = 0;
}

INTERPOSE(int, flock, (int fd, int operation)) {
  const Entry entry = Identify(fd);
  if (entry.is_plain() || entry.kind() == Kind::kHeap) return NEXT(flock)(fd, operation);
  return LockWhole(fd, operation);
}

INTERPOSE(int, lockf, (int fd, int command, off_t size)) {
  const Entry entry = Identify(fd);
  if (entry.is_plain() || entry.kind() == Kind::kHeap) return NEXT(lockf)(fd, command, size);
  Locker locker;
  const int file = locker.Open(fd);
  return file < 0 ? -1 : NEXT(lockf)(file, command, size);
}
ALIAS(lockf64, lockf);

}  // namespace v4l2emu::preload
