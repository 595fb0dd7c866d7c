#include "daemon/socket/sharing.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <tuple>
#include <utility>

#include "daemon/wire/layout.h"
#include "daemon/wire/message.h"

namespace v4l2emu::socket {
namespace {

constexpr size_t kFilesOpen = offsetof(wire::IndexHeader, files_open);
constexpr size_t kFilesInTransit = offsetof(wire::IndexHeader, files_in_transit);

}  // namespace

Sharing::Share::Share(Sharing& sharing, std::string node)
    : sharing_(sharing), node_(std::move(node)) {
  sharing_.Count(sharing_.files_open_, true, kFilesOpen);
}

Sharing::Share::~Share() {
  sharing_.Count(sharing_.files_open_, false, kFilesOpen);
  if (in_transit_ > 0) sharing_.Count(sharing_.files_in_transit_, false, kFilesInTransit);
  if (!lock_file_.valid()) return;
  // Closing is not enough, since a process may have inherited the lock file without the handle.
  const struct flock all = {.l_type = F_UNLCK};
  fcntl(lock_file_.get(), F_OFD_SETLK, &all);
  flock(lock_file_.get(), LOCK_UN);
}

void Sharing::Share::Leave() {
  if (in_transit_++ == 0) sharing_.Count(sharing_.files_in_transit_, true, kFilesInTransit);
}

void Sharing::Share::Arrive() {
  if (in_transit_ == 0) return;
  if (--in_transit_ == 0) sharing_.Count(sharing_.files_in_transit_, false, kFilesInTransit);
}

int Sharing::Share::LockFile(int access) {
  if (lock_file_.valid()) return lock_file_.get();
  node_locks_ = sharing_.locks_[node_].lock();
  if (node_locks_ == nullptr) {
    host::UniqueFd fd(
        memfd_create((wire::kLockFilePrefix + node_).c_str(), MFD_CLOEXEC | MFD_ALLOW_SEALING));
    if (fcntl(fd.get(), F_ADD_SEALS, F_SEAL_GROW | F_SEAL_WRITE | F_SEAL_SEAL) != 0) return -1;
    sharing_.locks_[node_] = node_locks_ = std::make_shared<host::UniqueFd>(std::move(fd));
  }
  // Unlike dup(), this makes an open file of its own, which is what owns a lock.
  const std::string path = "/proc/self/fd/" + std::to_string(node_locks_->get());
  lock_file_ = host::UniqueFd(open(path.c_str(), access | O_CLOEXEC));
  return lock_file_.get();
}

void Sharing::AddMajor(uint32_t major) const {
  if (major < sizeof(wire::IndexHeader::majors)) {
    SetFlag(offsetof(wire::IndexHeader, majors) + major, true);
  }
}

void Sharing::Count(size_t& count, bool up, size_t flag) const {
  if (up ? count++ == 0 : --count == 0) SetFlag(flag, up);
}

void Sharing::SetFlag(size_t offset, bool up) const {
  const char flag = up ? wire::kUp : wire::kDown;
  std::ignore = pwrite(index_.get(), &flag, 1, static_cast<off_t>(offset));
}

}  // namespace v4l2emu::socket
