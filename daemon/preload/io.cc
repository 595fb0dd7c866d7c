#include "daemon/preload/io.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

#include "daemon/preload/libc.h"
#include "daemon/preload/pool.h"

namespace v4l2emu::preload {
namespace {

// Each gives 0 or an errno.
int Copy(long system_call, int fd, const void* data, size_t size) {
  const long copied = Sys(system_call, fd, data, size, off_t{0});
  if (copied < 0) return errno;
  return static_cast<size_t>(copied) == size ? 0 : EFAULT;
}

// A frame is too big for a message, so it goes through a memfd.
int Exchange(Channel& channel, wire::Op op, const void* data, size_t& size) {
  ScopedFd staging;
  if (!staging.Make(SYS_memfd_create, "v4l2-emu-transfer", MFD_CLOEXEC)) return errno;
  const int memfd = staging.get();
  if (op == wire::Op::kWrite) {
    const size_t limit = FileSizeLimit();
    if (limit == 0 && size > 0) return ENOMEM;
    size = std::min({size, limit, wire::kMaxWrite});
    if (const int error = Copy(SYS_pwrite64, memfd, data, size)) return error;
  }
  if (const int error = channel.Send({.op = op, .size = size}, {}, {&memfd, 1})) return error;
  wire::Reply reply;
  if (const int error = channel.Receive(reply, Channel::kInterruptible | Channel::kCancellable)) {
    return error;
  }
  if (reply.error != 0) return reply.error;
  size = std::min<size_t>(size, reply.value);
  return op == wire::Op::kRead ? Copy(SYS_pread64, staging.get(), data, size) : 0;
}

int OpenMapping(int fd, const wire::Request& request, int& buffer) {
  const Entry entry = Identify(fd);
  if (!entry.is_node()) return entry.kind() == Kind::kHeap ? ENODEV : EBADF;
  if (request.size == 0 || request.address % static_cast<size_t>(getpagesize()) != 0) return EINVAL;
  return Tell(fd, request, &buffer);
}

}  // namespace

ssize_t Transfer(wire::Op op, int fd, const void* data, size_t size) {
  if (Lookup(fd).kind() == Kind::kHeap) return Fail(EINVAL);
  const int error =
      OnChannel(fd, [&](Channel& channel) { return Exchange(channel, op, data, size); });
  return error != 0 ? Fail(error) : static_cast<ssize_t>(size);
}

// As in the kernel for a driver without iterators: a call for each part, until one falls short.
ssize_t TransferVector(wire::Op op, int fd, const iovec* parts, int count) {
  if (count < 0 || count > IOV_MAX) return Fail(EINVAL);
  if (count > 0 && IsNull(parts)) return Fail(EFAULT);
  ssize_t total = 0;
  for (const iovec& part : std::span(parts, static_cast<size_t>(count))) {
    if (part.iov_len == 0) continue;
    const ssize_t size = Transfer(op, fd, part.iov_base, part.iov_len);
    if (size < 0) return total > 0 ? total : size;
    total += size;
    if (static_cast<size_t>(size) < part.iov_len) break;
  }
  return total;
}

void* Map(void* address, size_t size, int protection, int flags, int fd, off_t offset) {
  const wire::Request request = {.op = wire::Op::kMap,
                                 .code = static_cast<uint32_t>(protection),
                                 .address = static_cast<uint64_t>(offset),
                                 .size = size,
                                 .map_flags = static_cast<uint32_t>(flags)};
  const TableLock lock;
  int buffer = -1;
  if (const int error = OpenMapping(fd, request, buffer)) {
    errno = error;
    return MAP_FAILED;
  }
  const long mapping = Sys(SYS_mmap, address, size, protection, flags, buffer, off_t{0});
  CloseQuietly(buffer);
  return reinterpret_cast<void*>(mapping);
}

INTERPOSE(ssize_t, read, (int fd, void* data, size_t size)) {
  if (!Identify(fd).is_plain()) [[unlikely]]
    return Transfer(wire::Op::kRead, fd, data, size);
  return NEXT(read)(fd, data, size);
}

INTERPOSE(ssize_t, __read_chk, (int fd, void* data, size_t size, size_t room)) {
  if (!Identify(fd).is_plain() && size <= room) return Transfer(wire::Op::kRead, fd, data, size);
  return NEXT(__read_chk)(fd, data, size, room);
}

INTERPOSE(ssize_t, write, (int fd, const void* data, size_t size)) {
  if (!Identify(fd).is_plain()) [[unlikely]]
    return Transfer(wire::Op::kWrite, fd, data, size);
  return NEXT(write)(fd, data, size);
}

INTERPOSE(ssize_t, readv, (int fd, const iovec* parts, int count)) {
  if (!Identify(fd).is_plain()) return TransferVector(wire::Op::kRead, fd, parts, count);
  return NEXT(readv)(fd, parts, count);
}

INTERPOSE(ssize_t, writev, (int fd, const iovec* parts, int count)) {
  if (!Identify(fd).is_plain()) return TransferVector(wire::Op::kWrite, fd, parts, count);
  return NEXT(writev)(fd, parts, count);
}

INTERPOSE(void*, mmap,
          (void* address, size_t size, int protection, int flags, int fd, off_t offset)) {
  if (MapsDevice(fd, flags)) return Map(address, size, protection, flags, fd, offset);
  return NEXT(mmap)(address, size, protection, flags, fd, offset);
}
ALIAS(mmap64, mmap);

}  // namespace v4l2emu::preload
