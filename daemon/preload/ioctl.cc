#include "daemon/preload/ioctl.h"

#include <fcntl.h>
#include <linux/dma-heap.h>
#include <sys/ioctl.h>

#include <cstdarg>
#include <cstring>

#include "daemon/preload/descriptors.h"
#include "daemon/preload/heap.h"
#include "daemon/preload/pool.h"

namespace v4l2emu::preload {
namespace {

// A round for each level of pointers is enough, unless another thread keeps changing them.
constexpr int kMaxRounds = 16;

// One ioctl on a node. It starts with the argument as the request's number describes it, which is
// all that most calls need. For the others, the daemon says what more to send.
class IoctlCall {
 public:
  IoctlCall(Channel& channel, uint32_t request, void* argument)
      : channel_(channel),
        argument_(static_cast<char*>(argument)),
        request_{.op = wire::Op::kIoctl,
                 .code = request,
                 .address = reinterpret_cast<uintptr_t>(argument)} {
    const uint32_t direction = ((_IOC_DIR(request) & _IOC_WRITE) != 0 ? wire::kIn : 0U) |
                               ((_IOC_DIR(request) & _IOC_READ) != 0 ? wire::kOut : 0U);
    ranges_[0] = {request_.address, _IOC_SIZE(request), direction};
    request_.ranges = direction != 0 && ranges_[0].size != 0 ? 1 : 0;
  }

  // 0 or an errno.
  int Run() {
    for (int round = 0; round < kMaxRounds; ++round) {
      int error = Send();
      if (error == EFAULT && round == 0) {
        // The pointer matters only if the daemon asks for it.
        request_.ranges = 0;
        continue;
      }
      wire::Reply reply;
      int fd = -1;
      if (error == 0)
        error = channel_.Receive(reply, Channel::kInterruptible, Parts(1, wire::kOut), &fd);
      if (error != 0) return error;
      if ((reply.flags & wire::kNeeds) == 0) return Finish(reply, fd);
      error = ReceiveNeeds(reply);
      if (error != 0) return error;
    }
    return EINVAL;
  }

 private:
  // The first `start` parts, then the program's memory that goes in `direction`.
  std::span<iovec> Parts(size_t start, uint32_t direction) {
    size_t count = start;
    for (const wire::Range& range : std::span(ranges_, request_.ranges)) {
      if ((range.direction & direction) == 0) continue;
      parts_[count++] = {reinterpret_cast<void*>(range.address), range.size};
    }
    return {parts_, count};
  }

  void PointAtLists() {
    parts_[1] = {ranges_, request_.ranges * sizeof(wire::Range)};
    parts_[2] = {descriptors_, request_.descriptors * sizeof(wire::Descriptor)};
  }

  int Send() {
    // The kernel would find these, but qemu drops a bad buffer and sends the rest.
    for (const iovec& part : Parts(0, wire::kIn)) {
      if (IsNull(part.iov_base) && part.iov_len != 0) return EFAULT;
    }
    if (request_.descriptors == 0 && (request_.flags & wire::kAddressSpace) == 0) return Send({});
    // Another thread may close a buffer between the look and the sending.
    int error = EBADF;
    for (int i = 0; i < kMaxRounds && error == EBADF; ++i) error = SendWithDescriptors();
    return error;
  }

  int SendWithDescriptors() {
    const TableLock lock;
    ScopedFd memory;
    if ((request_.flags & wire::kAddressSpace) != 0) {
      memory.Make(SYS_openat, AT_FDCWD, "/proc/self/mem", O_RDWR | O_CLOEXEC);
      memory_lent = true;
    }
    int fds[wire::kMaxDescriptors + 1];
    size_t count = 0;
    for (wire::Descriptor& descriptor : std::span(descriptors_, request_.descriptors)) {
      const int fd = descriptor.number;
      descriptor.open = Identify(fd).is_plain() && Sys(SYS_fcntl, fd, F_GETFL) >= 0 ? 1 : 0;
      if (descriptor.open != 0) fds[count++] = fd;
    }
    if (memory.get() >= 0) fds[count++] = memory.get();
    return Send({fds, count});
  }

  int Send(std::span<const int> fds) {
    PointAtLists();
    return channel_.Send(request_, Parts(3, wire::kIn), fds);
  }

  int ReceiveNeeds(const wire::Reply& reply) {
    if (reply.ranges > wire::kMaxRanges || reply.descriptors > wire::kMaxDescriptors) return EPROTO;
    request_.flags |= reply.flags & wire::kAddressSpace;
    request_.ranges = reply.ranges;
    request_.descriptors = reply.descriptors;
    PointAtLists();
    return reply.ranges + reply.descriptors > 0 ? channel_.ReceiveRest({parts_ + 1, 2}) : 0;
  }

  int Finish(const wire::Reply& reply, int fd) {
    if ((reply.flags & wire::kExports) == 0) return reply.error;
    Forget(fd);
    if ((reply.flags & wire::kCloseOnExec) == 0) Sys(SYS_fcntl, fd, F_SETFD, 0);
    // The kernel has just written the reply there, so the pointer is good.
    std::memcpy(argument_ + reply.value, &fd, sizeof(fd));
    return 0;
  }

  Channel& channel_;
  char* const argument_;
  wire::Request request_;
  union {  // Left uninitialised: clearing it would be most of a call's work on this side.
    wire::Range ranges_[wire::kMaxRanges];
  };
  wire::Descriptor descriptors_[wire::kMaxDescriptors];
  iovec parts_[3 + wire::kMaxRanges];
};

}  // namespace

int DeviceIoctl(int fd, uint32_t request, void* argument) {
  const Kind kind = Identify(fd).kind();
  if (kind == Kind::kPath || kind == Kind::kClosed) return Fail(EBADF);
  // The kernel answers these for every file.
  if (request == FIOCLEX || request == FIONCLEX || request == FIONBIO) {
    const TableLock lock;
    const int result = SysInt(SYS_ioctl, fd, request, argument);
    if (result == 0 && request == FIONBIO) TellFlags(fd);
    return result;
  }
  if (kind == Kind::kHeap) return HeapIoctl(request, argument);

  const int before = errno;
  const int error =
      OnChannel(fd, [&](Channel& channel) { return IoctlCall(channel, request, argument).Run(); });
  if (error != 0) return Fail(error);
  errno = before;
  return 0;
}

int StrayIoctl(int fd, uint32_t request, void* argument) {
  // The console's requests have V4L2's letter too, but no size.
  const bool for_a_device = (_IOC_TYPE(request) == 'V' && _IOC_SIZE(request) != 0) ||
                            _IOC_TYPE(request) == '|' || request == DMA_HEAP_IOCTL_ALLOC;
  if (for_a_device && Recognize(fd)) return DeviceIoctl(fd, request, argument);
  return BufferIoctl(fd, request, argument);
}

INTERPOSE(int, ioctl, (int fd, unsigned long request, ...)) {
  va_list arguments;
  va_start(arguments, request);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  return Ioctl(fd, request, argument, [&] { return NEXT(ioctl)(fd, request, argument); });
}

}  // namespace v4l2emu::preload
