#include "daemon/socket/transport.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <utility>

#include "daemon/wire/rights.h"

namespace v4l2emu::socket {
namespace {

void CloseInBackground(int fd) {
  const auto close_it = [](void* argument) -> void* {
    close(static_cast<int>(reinterpret_cast<intptr_t>(argument)));
    return nullptr;
  };
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_t thread = {};
  if (pthread_create(&thread, nullptr, close_it, reinterpret_cast<void*>(intptr_t{fd})) == 0) {
    pthread_detach(thread);
  } else {
    close(fd);
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

int SocketOption(int fd, int name) {
  int value = -1;
  socklen_t size = sizeof(value);
  getsockopt(fd, SOL_SOCKET, name, &value, &size);
  return value;
}

}  // namespace

absl::Status SystemError(const std::string& what) {
  return absl::UnavailableError(what + ": " + std::strerror(errno));
}

host::UniqueFd NewSocket() {
  return host::UniqueFd(::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
}

ClientFd::~ClientFd() {
  if (fd_.valid()) CloseInBackground(fd_.release());
}

host::UniqueFd ClientFd::TakeIf(bool condition) {
  return condition ? std::move(fd_) : host::UniqueFd();
}

// Unlike fstat(), this does not call into the file's own file system.
std::string ClientFd::Target() const {
  char target[64];
  const std::string link = "/proc/self/fd/" + std::to_string(fd_.get());
  const ssize_t size = readlink(link.c_str(), target, sizeof(target));
  return {target, size > 0 ? static_cast<size_t>(size) : 0};
}

host::UniqueFd ClientFd::TakeMemfd() { return TakeIf(fcntl(fd_.get(), F_GET_SEALS) >= 0); }

host::UniqueFd ClientFd::TakeBuffer() {
  host::UniqueFd memfd = TakeMemfd();
  return memfd.valid() ? std::move(memfd) : TakeIf(Target().starts_with("/dmabuf:"));
}

host::UniqueFd ClientFd::TakeAddressSpace() {
  const std::string target = Target();
  return TakeIf(target.starts_with("/proc/") && target.ends_with("/mem"));
}

// A peer with a name would be some other service, to which the daemon must not lend its voice.
host::UniqueFd ClientFd::TakeChannel() {
  sockaddr_un peer = {};
  socklen_t size = sizeof(peer);
  return TakeIf(getpeername(fd_.get(), reinterpret_cast<sockaddr*>(&peer), &size) == 0 &&
                peer.sun_family == AF_UNIX && size == sizeof(peer.sun_family) &&
                SocketOption(fd_.get(), SO_TYPE) == SOCK_SEQPACKET);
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
