#include "daemon/preload/channel.h"

#include <poll.h>
#include <sys/socket.h>

#include "daemon/preload/arrivals.h"
#include "daemon/preload/descriptors.h"
#include "daemon/wire/rights.h"

namespace v4l2emu::preload {
namespace {

int SendMessage(int socket, std::span<iovec> parts, std::span<const int> fds) {
  msghdr message = {.msg_iov = parts.data(), .msg_iovlen = parts.size()};
  wire::Rights rights;
  rights.Send(message, fds.data(), fds.size());
  while (Sys(SYS_sendmsg, socket, &message, MSG_NOSIGNAL) < 0) {
    if (errno != EINTR && errno != EAGAIN) return errno;
    // A handle has the program's O_NONBLOCK.
    pollfd room = {socket, POLLOUT};
    Sys(SYS_ppoll, &room, 1, nullptr, nullptr, 0);
  }
  return 0;
}

bool IsHangUp(int error) { return error == EPIPE || error == ECONNRESET || error == ENOTCONN; }

}  // namespace

int Channel::Open(int handle, Kind kind) {
  const Entry node = Lookup(handle);
  int ends[2];
  if (Sys(SYS_socketpair, AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) return errno;
  Vacate(ends[1]);
  socket_.Adopt(ends[0], kind);
  broken_ = false;
  wire::Request request = {.op = wire::Op::kJoin};
  iovec part = {&request, sizeof(request)};
  // A signal handler or a bare system call may have closed the handle, and left its number to one
  // of these ends.
  const int error = Lookup(handle) == node ? SendMessage(handle, {&part, 1}, {&ends[1], 1}) : EBADF;
  CloseQuietly(ends[1]);
  if (error != 0) Close();
  if (error == EBADF || error == ENOTSOCK) Vacate(handle);
  return IsHangUp(error) ? ENODEV : error;
}

int Channel::Break(int error) {
  broken_ = true;
  return error;
}

int Channel::Send(wire::Request request, std::span<iovec> parts, std::span<const int> fds) {
  if (++sequence_ == wire::kRefusal) ++sequence_;
  request.sequence = sequence_;
  iovec header = {};
  if (parts.empty()) parts = {&header, 1};
  parts[0] = {&request, sizeof(request)};
  const int error = SendMessage(socket(), parts, fds);
  // Receive finds out why the daemon hung up.
  return IsHangUp(error) ? 0 : error;
}

int Channel::Receive(wire::Reply& reply, unsigned options, std::span<iovec> parts, int* fd) {
  iovec header = {};
  if (parts.empty()) parts = {&header, 1};
  parts[0] = {&reply, sizeof(reply)};
  const int flags = MSG_CMSG_CLOEXEC | ((options & kPeek) != 0 ? MSG_PEEK : 0);
  while (true) {
    msghdr message = {.msg_iov = parts.data(), .msg_iovlen = parts.size()};
    wire::Rights rights;
    if (fd != nullptr) rights.Receive(message);
    const long size = (options & kCancellable) != 0 ? RealRecvmsg(socket(), &message, flags)
                                                    : Sys(SYS_recvmsg, socket(), &message, flags);
    if (size < 0 && errno == EFAULT) return EFAULT;
    // The kernel has restarted the wait itself if the handler asked for that. The daemon decides
    // between the result and EINTR, so that a call that did complete is never lost.
    if (size < 0 && errno == EINTR && (options & kInterruptible) != 0) Cancel();
    if (size < 0 && (errno == EINTR || errno == ECONNRESET)) continue;
    if (size < static_cast<long>(sizeof(reply))) return Break(socket() < 0 ? EINTR : ENODEV);

    if (reply.sequence == wire::kRefusal) return Break(reply.error);
    if (reply.sequence == sequence_) {
      if (fd != nullptr) wire::ForEachRight(message, [&](int right) { *fd = right; });
      // qemu drops a bad buffer, where the kernel reports it.
      if ((message.msg_flags & MSG_TRUNC) != 0) return EFAULT;
      return (message.msg_flags & MSG_CTRUNC) != 0 ? EMFILE : 0;
    }
    if ((options & kPeek) != 0) Discard();
  }
}

int Channel::ReceiveRest(std::span<iovec> parts) {
  long size = 0;
  do {
    size = Sys(SYS_readv, socket(), parts.data(), parts.size());
  } while (size < 0 && errno == EINTR);
  return size > 0 ? 0 : Break(ENODEV);
}

int Channel::Call(const wire::Request& request, wire::Reply& reply, int* fd) {
  int error = Send(request);
  if (error == 0) error = Receive(reply, 0, {}, fd);
  return error != 0 ? error : reply.error;
}

void Channel::Cancel() {
  wire::Request request = {.op = wire::Op::kCancel, .sequence = sequence_};
  iovec part = {&request, sizeof(request)};
  SendMessage(socket(), {&part, 1}, {});
}

void Channel::Discard() { Sys(SYS_recvfrom, socket(), nullptr, 0, MSG_DONTWAIT, nullptr, nullptr); }

}  // namespace v4l2emu::preload
