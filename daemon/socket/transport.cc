#include "daemon/socket/transport.h"

#include <sys/socket.h>

#include <cerrno>
#include <cstring>

#include "daemon/wire/rights.h"

namespace v4l2emu::socket {

absl::Status SystemError(const std::string& what) {
  return absl::UnavailableError(what + ": " + std::strerror(errno));
}

host::UniqueFd NewSocket() {
  return host::UniqueFd(::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
}

Packet Receive(int socket, std::span<std::byte> buffer) {
  iovec part = {buffer.data(), buffer.size()};
  msghdr message = {.msg_iov = &part, .msg_iovlen = 1};
  wire::Rights rights;
  rights.Receive(message);
  const ssize_t size = recvmsg(socket, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);

  Packet packet;
  if (size < 0) {
    if (errno != EAGAIN && errno != EINTR) packet.state = Packet::State::kBroken;
    return packet;
  }
  wire::ForEachRight(message, [&](int fd) { packet.fds.emplace_back(fd); });
  const bool whole = size > 0 && (message.msg_flags & (MSG_TRUNC | MSG_CTRUNC)) == 0;
  packet.state = whole ? Packet::State::kReceived : Packet::State::kBroken;
  if ((message.msg_flags & MSG_CTRUNC) != 0 && packet.fds.size() < wire::Rights::kMax) {
    packet.state = Packet::State::kNoDescriptor;
  }
  packet.bytes = buffer.first(static_cast<size_t>(size));
  return packet;
}

bool SendBytes(int socket, std::span<const std::byte> bytes, int fd) {
  constexpr int kFlags = MSG_DONTWAIT | MSG_NOSIGNAL;
  if (fd < 0) return send(socket, bytes.data(), bytes.size(), kFlags) >= 0;
  iovec part = {const_cast<std::byte*>(bytes.data()), bytes.size()};
  msghdr message = {.msg_iov = &part, .msg_iovlen = 1};
  wire::Rights rights;
  rights.Send(message, &fd, 1);
  return sendmsg(socket, &message, kFlags) >= 0;
}

bool SendReply(int socket, const wire::Reply& reply, int fd) {
  return SendBytes(socket, std::as_bytes(std::span(&reply, 1)), fd);
}

}  // namespace v4l2emu::socket
