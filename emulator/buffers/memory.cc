#include "emulator/buffers/memory.h"

#include <fcntl.h>
#include <linux/dma-buf.h>
#include <linux/magic.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <limits>
#include <string>

#include "emulator/geometry/geometry.h"

namespace v4l2emu::buffers {
namespace {

using host::UniqueFd;

// How many pages of a user pointer are tried when it is queued. A hole between them is found when
// the frame is copied.
constexpr size_t kProbes = 16;

// Committing pages at once is quicker than a fault for each. But a buffer may be far larger than
// its frame, and STREAMOFF would keep every client waiting meanwhile.
constexpr size_t kMaxPopulatedBytes = size_t{64} << 20;

// Repeats pread() or pwrite() until all the bytes have moved.
template <class Byte, class Move>
bool MoveAll(Move move, int fd, uint64_t offset, std::span<Byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t moved = move(fd, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (moved < 0 && errno == EINTR) continue;
    if (moved <= 0) return false;
    offset += static_cast<size_t>(moved);
    bytes = bytes.subspan(static_cast<size_t>(moved));
  }
  return true;
}

}  // namespace

size_t WholePages(size_t bytes) { return RoundUp(bytes, static_cast<size_t>(getpagesize())); }

ResultOr<Memory::Pointer> Memory::Allocate(size_t size) {
  // Whole pages, as a client may map them all. None is committed until it is touched.
  UniqueFd file(memfd_create("v4l2-emu buffer", MFD_CLOEXEC | MFD_ALLOW_SEALING));
  if (!file.valid() || ftruncate(file.get(), static_cast<off_t>(WholePages(size))) != 0 ||
      fcntl(file.get(), F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) != 0) {
    return Error(ENOMEM, "cannot allocate %d bytes: %s", size, strerror(errno));
  }
  Pointer memory(new Memory(std::make_shared<UniqueFd>(std::move(file)), size));
  memory->mappable_ = true;
  return memory;
}

ResultOr<Memory::Pointer> Memory::Import(const UniqueFd& file, size_t size, bool writable,
                                         Pointer& previous) {
  struct stat status = {};
  struct statfs system = {};
  if (fstat(file.get(), &status) != 0 || fstatfs(file.get(), &system) != 0) {
    return Error(EINVAL, "the descriptor is not open");
  }
  const bool dma_buf = system.f_type == DMA_BUF_MAGIC;
  if (!dma_buf && !S_ISREG(status.st_mode)) {
    return Error(EINVAL, "the descriptor is neither a dma-buf, a memfd nor a regular file");
  }
  const int mode = fcntl(file.get(), F_GETFL) & (O_ACCMODE | O_APPEND | O_PATH);
  if (mode != O_RDWR && (writable || mode != O_RDONLY)) {
    return Error(EINVAL, "the descriptor is not open for %s",
                 writable ? "reading and writing; export it with O_RDWR" : "reading");
  }
  if (static_cast<uint64_t>(status.st_size) < size) {
    return Error(EINVAL, "the descriptor has %d bytes, and the plane needs %d", status.st_size,
                 size);
  }

  const std::pair identity(status.st_dev, status.st_ino);
  if (previous && previous->identity_ == identity && previous->size_ == size) {
    return std::move(previous);
  }
  UniqueFd copy(fcntl(file.get(), F_DUPFD_CLOEXEC, 0));
  if (!copy.valid()) return Error(ENOMEM, "cannot keep the descriptor: %s", strerror(errno));
  Pointer memory(new Memory(std::make_shared<UniqueFd>(std::move(copy)), size));
  const int seals = system.f_type == TMPFS_MAGIC ? fcntl(file.get(), F_GET_SEALS) : -1;
  memory->identity_ = identity;
  memory->mappable_ = dma_buf || (seals >= 0 && (seals & F_SEAL_SHRINK) != 0);
  memory->writable_ = writable;
  memory->dma_buf_ = dma_buf;
  return memory;
}

ResultOr<Memory::Pointer> Memory::InClient(std::shared_ptr<const UniqueFd> address_space,
                                           uint64_t address, size_t size) {
  if (!address_space) return Error(EFAULT, "the client's memory is closed to this process");
  Pointer memory(new Memory(std::move(address_space), size));
  memory->offset_ = address;
  bool reachable = address <= std::numeric_limits<off_t>::max() - size;
  for (size_t i = 0; reachable && i <= kProbes; ++i) {
    uint8_t byte = 0;
    reachable = memory->Read((size - 1) * i / kProbes, {&byte, 1});
  }
  if (!reachable) return Error(EFAULT, "the %d bytes at %#x are not all mapped", size, address);
  return memory;
}

Memory::~Memory() {
  if (mapping_ != nullptr) munmap(mapping_, size_);
}

std::span<uint8_t> Memory::BeginAccess() {
  if (mapping_ == nullptr && mappable_) {
    void* mapping =
        mmap(nullptr, size_, PROT_READ | (writable_ ? PROT_WRITE : 0),
             MAP_SHARED | (size_ <= kMaxPopulatedBytes ? MAP_POPULATE : 0), file_->get(), 0);
    if (mapping != MAP_FAILED) mapping_ = static_cast<uint8_t*>(mapping);
  }
  if (mapping_ == nullptr) return {};
  Sync(DMA_BUF_SYNC_START);
  return {mapping_, size_};
}

void Memory::EndAccess() const {
  if (mapping_ != nullptr) Sync(DMA_BUF_SYNC_END);
}

void Memory::Sync(uint64_t edge) const {
  if (!dma_buf_) return;
  dma_buf_sync sync = {edge | (writable_ ? DMA_BUF_SYNC_RW : DMA_BUF_SYNC_READ)};
  ioctl(file_->get(), DMA_BUF_IOCTL_SYNC, &sync);
}

bool Memory::Read(size_t offset, std::span<uint8_t> into) const {
  return offset + into.size() <= size_ && MoveAll(pread, file_->get(), offset_ + offset, into);
}

bool Memory::Write(size_t offset, std::span<const uint8_t> bytes) const {
  return offset + bytes.size() <= size_ && MoveAll(pwrite, file_->get(), offset_ + offset, bytes);
}

// The daemon never sees a client's munmap() or close(). But a lock on an open file description
// lasts until its last descriptor and mapping have gone, so each client gets a locked one.
ResultOr<UniqueFd> Memory::Share(int access) {
  const std::string path = "/proc/self/fd/" + std::to_string(file_->get());
  UniqueFd copy(open(path.c_str(), access | O_CLOEXEC));
  if (!copy.valid()) return Error(ENOMEM, "cannot reopen the buffer: %s", strerror(errno));
  struct flock lock = {.l_type = F_RDLCK, .l_whence = SEEK_SET};
  ever_shared_ |= fcntl(copy.get(), F_OFD_SETLK, &lock) == 0;
  return copy;
}

bool Memory::Shared() const {
  struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  return ever_shared_ && fcntl(file_->get(), F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

}  // namespace v4l2emu::buffers
