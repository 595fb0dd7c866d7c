#include "daemon/preload/io.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <utility>

#include "daemon/preload/libc.h"
#include "daemon/preload/pool.h"

namespace v4l2emu::preload {
namespace {

// A frame is too big for a message, so it goes through a memfd.
class Staging {
 public:
  Staging() : guard_(*this) {}
  ~Staging() { Abandon(); }

  void Abandon() { CloseQuietly(std::exchange(fd, -1)); }

  int fd = memfd_create("v4l2-emu-transfer", MFD_CLOEXEC);

 private:
  AbandonGuard guard_;
};

// Each gives 0 or an errno.
int Copy(long system_call, int fd, const void* data, size_t size) {
  const long copied = Sys(system_call, fd, data, size, off_t{0});
  if (copied < 0) return errno;
  return static_cast<size_t>(copied) == size ? 0 : EFAULT;
}

int Exchange(wire::Op op, int fd, const void* data, size_t& size) {
  ScopedLease lease;
  if (const int error = lease.Acquire(fd)) return error;
  const Staging staging;
  if (staging.fd < 0) return errno;
  if (op == wire::Op::kWrite) {
    size = std::min(size, wire::kMaxWrite);
    if (const int error = Copy(SYS_pwrite64, staging.fd, data, size)) return error;
  }
  Channel& channel = lease.channel();
  if (const int error = channel.Send({.op = op, .size = size}, {}, {&staging.fd, 1})) return error;
  wire::Reply reply;
  if (const int error = channel.Receive(reply, Channel::kInterruptible | Channel::kCancellable)) {
    return error;
  }
  if (reply.error != 0) return reply.error;
  size = std::min<size_t>(size, reply.value);
  return op == wire::Op::kRead ? Copy(SYS_pread64, staging.fd, data, size) : 0;
}

int OpenMapping(int fd, const wire::Request& request, int& buffer) {
  if (!IsNode(fd)) return Lookup(fd).kind() == Kind::kPath ? EBADF : ENODEV;
  if (request.size == 0 || request.address % static_cast<size_t>(getpagesize()) != 0) return EINVAL;
  ScopedLease lease;
  if (const int error = lease.Acquire(fd)) return error;
  wire::Reply reply;
  return lease.channel().Call(request, reply, &buffer);
}

}  // namespace

ssize_t Transfer(wire::Op op, int fd, const void* data, size_t size) {
  if (!IsNode(fd)) return Fail(Lookup(fd).kind() == Kind::kPath ? EBADF : EINVAL);
  const int error = Exchange(op, fd, data, size);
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
  int buffer = -1;
  if (const int error = OpenMapping(fd, request, buffer)) {
    errno = error;
    return MAP_FAILED;
  }
  const long mapping = Sys(SYS_mmap, address, size, protection, flags, buffer, off_t{0});
  CloseQuietly(buffer);
  return reinterpret_cast<void*>(mapping);
}

void ShareFlags(int fd) {
  const KeepErrno keep;
  const auto flags = static_cast<uint32_t>(Sys(SYS_fcntl, fd, F_GETFL));
  ScopedLease lease;
  wire::Reply reply;
  if (lease.Acquire(fd) == 0)
    lease.channel().Call({.op = wire::Op::kSetFlags, .code = flags}, reply);
}

INTERPOSE(ssize_t, read, (int fd, void* data, size_t size)) {
  if (Lookup(fd).is_device()) [[unlikely]]
    return Transfer(wire::Op::kRead, fd, data, size);
  return NEXT(read)(fd, data, size);
}

INTERPOSE(ssize_t, __read_chk, (int fd, void* data, size_t size, size_t room)) {
  if (Lookup(fd).is_device() && size <= room) return Transfer(wire::Op::kRead, fd, data, size);
  return NEXT(__read_chk)(fd, data, size, room);
}

INTERPOSE(ssize_t, write, (int fd, const void* data, size_t size)) {
  if (Lookup(fd).is_device()) [[unlikely]]
    return Transfer(wire::Op::kWrite, fd, data, size);
  return NEXT(write)(fd, data, size);
}

INTERPOSE(ssize_t, readv, (int fd, const iovec* parts, int count)) {
  if (Lookup(fd).is_device()) return TransferVector(wire::Op::kRead, fd, parts, count);
  return NEXT(readv)(fd, parts, count);
}

INTERPOSE(ssize_t, writev, (int fd, const iovec* parts, int count)) {
  if (Lookup(fd).is_device()) return TransferVector(wire::Op::kWrite, fd, parts, count);
  return NEXT(writev)(fd, parts, count);
}

INTERPOSE(void*, mmap,
          (void* address, size_t size, int protection, int flags, int fd, off_t offset)) {
  if (MapsDevice(fd, flags)) return Map(address, size, protection, flags, fd, offset);
  return NEXT(mmap)(address, size, protection, flags, fd, offset);
}
ALIAS(mmap64, mmap);

}  // namespace v4l2emu::preload
