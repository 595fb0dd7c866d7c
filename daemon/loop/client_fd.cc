#include "daemon/loop/client_fd.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <limits>
#include <string>
#include <utility>

#include "daemon/loop/proc.h"

namespace v4l2emu::loop {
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

// Unlike fstat(), these two do not call into the file's own file system.
std::string PathOf(int fd) {
  char target[64];
  const std::string link = "/proc/self/fd/" + std::to_string(fd);
  const ssize_t size = readlink(link.c_str(), target, sizeof(target));
  return {target, size > 0 ? static_cast<size_t>(size) : 0};
}

bool IsDmaBuf(int fd) {
  return ReadProc("self/fdinfo/" + std::to_string(fd)).find("\nexp_name:") != std::string::npos;
}

}  // namespace

ClientFd::~ClientFd() {
  if (fd_.valid()) CloseInBackground(fd_.release());
}

host::UniqueFd ClientFd::TakeIf(bool condition) {
  return condition ? std::move(fd_) : host::UniqueFd();
}

host::UniqueFd ClientFd::TakeMemfd() { return TakeIf(fcntl(fd_.get(), F_GET_SEALS) >= 0); }

host::UniqueFd ClientFd::TakeBuffer() {
  host::UniqueFd memfd = TakeMemfd();
  return memfd.valid() ? std::move(memfd) : TakeIf(IsDmaBuf(fd_.get()));
}

host::UniqueFd ClientFd::TakeAddressSpace(uid_t sender) {
  const std::string target = PathOf(fd_.get());
  if (!target.starts_with("/proc/") || !target.ends_with("/mem")) return {};
  // A mount namespace can give any file that name, but only memory has offsets past 2^63. Sandboxes
  // that emulate the kernel may not have them, so the daemon's own user is taken at their word.
  constexpr off_t kFar = std::numeric_limits<off_t>::min();
  return TakeIf(sender == geteuid() || lseek(fd_.get(), kFar, SEEK_SET) == kFar);
}

// A peer with a name would be some other service, to which the daemon must not lend its voice.
host::UniqueFd ClientFd::TakeChannel() {
  sockaddr_un peer = {};
  socklen_t size = sizeof(peer);
  return TakeIf(getpeername(fd_.get(), reinterpret_cast<sockaddr*>(&peer), &size) == 0 &&
                peer.sun_family == AF_UNIX && size == sizeof(peer.sun_family) &&
                SocketOption(fd_.get(), SO_TYPE) == SOCK_SEQPACKET);
}

}  // namespace v4l2emu::loop
