// syscall(), which libv4l2 and libcamera use to get past interposers, their own included. So what
// is not the emulator's goes straight to the kernel, and never to the next library's wrapper.
#include <cstdarg>

#include "daemon/preload/arrivals.h"
#include "daemon/preload/descriptors.h"
#include "daemon/preload/io.h"
#include "daemon/preload/ioctl.h"
#include "daemon/preload/open.h"
#include "daemon/preload/polling.h"
#include "daemon/preload/status.h"

namespace v4l2emu::preload {
namespace {

struct SystemCall {
  int Int(size_t i) const { return static_cast<int>(arguments[i]); }
  unsigned Unsigned(size_t i) const { return static_cast<unsigned>(arguments[i]); }
  size_t Size(size_t i) const { return static_cast<size_t>(arguments[i]); }
  template <class T>
  T* Pointer(size_t i) const {
    return reinterpret_cast<T*>(arguments[i]);
  }

  long Real() const {
    return Sys(number, arguments[0], arguments[1], arguments[2], arguments[3], arguments[4],
               arguments[5]);
  }
  int RealInt() const { return static_cast<int>(Real()); }

  // The call as a function of the path that is its argument `i`.
  auto OfPath(size_t i) {
    return [this, i](const char* path) {
      arguments[i] = reinterpret_cast<long>(path);
      return RealInt();
    };
  }

  long number;
  long arguments[6];
};

long OnDescriptor(SystemCall& call) {
  const int fd = call.Int(0);
  const auto real = [&] { return call.RealInt(); };
  switch (call.number) {
    case SYS_close:
      return Close(fd, real);
    case SYS_close_range: {
      const ClosingScope closing;
      VacateRange(call.Unsigned(0), call.Unsigned(1), call.Unsigned(2));
      return real();
    }
    case SYS_dup:
      return Duplicate(fd, -1, real);
#ifdef SYS_dup2
    case SYS_dup2:
#endif
    case SYS_dup3:
      return Duplicate(fd, call.Int(1), real);
    case SYS_fcntl:
      return Control(fd, call.Int(1), call.Pointer<void>(2), real);
    case SYS_flock:
      return Identify(fd).is_node() ? LockWhole(fd, call.Int(1)) : real();
    case SYS_ioctl:
      return Ioctl(fd, call.Size(1), call.Pointer<void>(2), real);
    case SYS_read:
    case SYS_write:
      if (Identify(fd).is_plain()) return call.Real();
      return Transfer(call.number == SYS_read ? wire::Op::kRead : wire::Op::kWrite, fd,
                      call.Pointer<void>(1), call.Size(2));
    case SYS_fstat:
      return StatOpen(fd, call.Pointer<struct stat>(1), real);
    case SYS_sendmsg:
      return SendWithRights(call.Pointer<msghdr>(1), [&] { return call.Real(); });
    case SYS_recvmsg: {
      const long result = call.Real();
      if (result >= 0) RecognizeRights(*call.Pointer<msghdr>(1), call.Int(2));
      return result;
    }
    case SYS_pidfd_getfd: {
      const int result = real();
      if (result >= 0 && GetSession().Says(&wire::IndexHeader::files_open)) Recognize(result);
      return result;
    }
    default:
      return call.Real();
  }
}

long PollCall(SystemCall& call) {
  auto* fds = call.Pointer<pollfd>(0);
  if (!HasNode(fds, call.Unsigned(1))) return call.Real();
  if (call.number != SYS_ppoll) return poll(fds, call.Unsigned(1), call.Int(2));
  return ppoll(fds, call.Unsigned(1), call.Pointer<timespec>(2), call.Pointer<sigset_t>(3));
}

long Dispatch(SystemCall& call) {
  switch (call.number) {
#ifdef SYS_open  // Newer architectures have none of these.
    case SYS_open:
      return Open(AT_FDCWD, call.Pointer<char>(0), call.Int(1), call.OfPath(0));
    case SYS_stat:
    case SYS_lstat:
      return Stat(AT_FDCWD, call.Pointer<char>(0),
                  call.number == SYS_lstat ? AT_SYMLINK_NOFOLLOW : 0, call.Pointer<struct stat>(1),
                  call.OfPath(0));
    case SYS_poll:
#endif
    case SYS_ppoll:
      return PollCall(call);
    case SYS_openat:
      return Open(call.Int(0), call.Pointer<char>(1), call.Int(2), call.OfPath(1));
    case SYS_newfstatat:
      return Stat(call.Int(0), call.Pointer<char>(1), call.Int(3), call.Pointer<struct stat>(2),
                  call.OfPath(1));
    case SYS_statx:
      return Stat(call.Int(0), call.Pointer<char>(1), call.Int(2), call.Pointer<struct statx>(4),
                  call.OfPath(1));
    case SYS_mmap:
      if (!MapsDevice(call.Int(4), call.Int(3))) return call.Real();
      return reinterpret_cast<long>(Map(call.Pointer<void>(0), call.Size(1), call.Int(2),
                                        call.Int(3), call.Int(4), call.arguments[5]));
    default:
      return OnDescriptor(call);
  }
}

}  // namespace

INTERPOSE(long, syscall, (long number, ...)) {
  SystemCall call = {number};
  va_list arguments;
  va_start(arguments, number);
  for (long& argument : call.arguments) argument = va_arg(arguments, long);
  va_end(arguments);
  return Dispatch(call);
}

SyscallFunction RealSyscall() { return NEXT(syscall); }

}  // namespace v4l2emu::preload
