#include "daemon/preload/table.h"

#include <algorithm>
#include <ctime>

#include "daemon/preload/libc.h"

namespace v4l2emu::preload {

uint64_t table[kTableSize];

// The kernel's ABI puts the id into the number of the thread's clock.
uint32_t ThreadId() {
  clockid_t clock = 0;
  pthread_getcpuclockid(pthread_self(), &clock);
  return static_cast<uint32_t>(~(clock >> 3));
}

bool IsVforkChild() { return Sys(SYS_gettid) != ThreadId(); }

Entry Record(int fd, Entry entry) {
  const Entry before = Lookup(fd);
  if (fd < 0 || fd >= kTableSize || before == entry) return {};
  // The other entries are hints, which are not worth a system call that the program did not make.
  const bool matters = touched || std::max(before.kind(), entry.kind()) >= Kind::kListing;
  if (matters && IsVforkChild()) return {};
  int end = table_end.load();
  while (end <= fd && !table_end.compare_exchange_weak(end, fd + 1)) {
  }
  return std::bit_cast<Entry>(
      __atomic_exchange_n(&table[fd], std::bit_cast<uint64_t>(entry), __ATOMIC_SEQ_CST));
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

}  // namespace v4l2emu::preload
