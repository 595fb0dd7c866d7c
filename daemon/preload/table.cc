#include "daemon/preload/table.h"

#include <fcntl.h>
#include <unistd.h>

#include "daemon/preload/libc.h"

namespace v4l2emu::preload {
namespace {

constexpr int kFirstPrivateFd = 256;

pid_t owner = 0;

}  // namespace

uint64_t table[kTableSize];

void ClaimTable() { owner = getpid(); }

bool OwnsTable() { return owner == getpid(); }

void Record(int fd, Entry entry) {
  if (fd < 0 || fd >= kTableSize || !OwnsTable()) return;
  int end = table_end.load();
  while (end <= fd && !table_end.compare_exchange_weak(end, fd + 1)) {
  }
  if (entry.kind() == Kind::kNode) ++node_count;
  const uint64_t before =
      __atomic_exchange_n(&table[fd], std::bit_cast<uint64_t>(entry), __ATOMIC_ACQ_REL);
  if (std::bit_cast<Entry>(before).kind() == Kind::kNode) --node_count;
}

bool IsRecorded(Entry entry) {
  for (int fd = 0; fd < table_end; ++fd) {
    if (Lookup(fd) == entry) return true;
  }
  return false;
}

uint64_t NewId() {
  static std::atomic<uint64_t> last;
  return ++last;
}

void PrivateFd::Adopt(int fd) {
  const KeepErrno keep;
  fd_ = SysInt(SYS_fcntl, fd, F_DUPFD_CLOEXEC, kFirstPrivateFd);
  if (fd_ >= 0) {
    CloseQuietly(fd);
  } else {
    fd_ = fd;
  }
  id_ = NewId();
  Record(fd_, {Kind::kPrivate, id_});
}

void PrivateFd::Close() {
  const int fd = get();
  Record(fd, {});
  CloseQuietly(fd);
}

}  // namespace v4l2emu::preload
