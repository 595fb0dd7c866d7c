#include "daemon/preload/handle.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "daemon/preload/libc.h"
#include "daemon/preload/numbers.h"
#include "daemon/preload/session.h"
#include "daemon/wire/rights.h"

namespace v4l2emu::preload {
namespace {

// An abstract address: this, then "INODE:DEVICE:ACCESS:NAME".
constexpr std::string_view kLabelStart("\0v4l2-emu:", 10);

Kind KindOf(const char* name, int access) {
  if (access == O_PATH) return Kind::kPath;
  return std::strcmp(name, wire::kHeapName) == 0 ? Kind::kHeap : Kind::kNode;
}

int WriteLabel(int fd, const char* name, dev_t device, int access) {
  struct stat status = {};
  if (Sys(SYS_fstat, fd, &status) != 0 || Sys(SYS_fchmod, fd, kHandleMode & ~mode_t{S_IFMT}) != 0) {
    return errno;
  }
  sockaddr_un address = {.sun_family = AF_UNIX};
  std::memcpy(address.sun_path, kLabelStart.data(), kLabelStart.size());
  char* text = address.sun_path + kLabelStart.size();
  std::snprintf(text, sizeof(address.sun_path) - kLabelStart.size(), "%lu:%lu:%u:%.63s",
                status.st_ino, device, static_cast<unsigned>(access), name);
  const size_t size = offsetof(sockaddr_un, sun_path) + kLabelStart.size() + std::strlen(text);
  return Sys(SYS_bind, fd, &address, size) == 0 ? 0 : errno;
}

int Connect(int fd) {
  const char* directory = GetSession().directory;
  ScopedFd opened;
  const sockaddr_un address = wire::SocketAddress(directory, [&] {
    opened.Make(SYS_openat, AT_FDCWD, directory, O_PATH | O_CLOEXEC);
    return opened.get();
  });
  long result = 0;
  do {
    result = Sys(SYS_connect, fd, &address, sizeof(address));
  } while (result != 0 && errno == EINTR);
  if (result == 0) return 0;
  return errno == EACCES ? EACCES : ENODEV;
}

int AskToOpen(int fd, const char* name, int flags) {
  wire::Request request = {
      .op = wire::Op::kOpen, .sequence = 1, .code = static_cast<uint32_t>(flags)};
  iovec parts[] = {{&request, sizeof(request)}, {const_cast<char*>(name), std::strlen(name)}};
  const msghdr message = {.msg_iov = parts, .msg_iovlen = 2};
  // If this fails, the daemon's reason for hanging up may still be there to read.
  Sys(SYS_sendmsg, fd, &message, MSG_NOSIGNAL);
  wire::Reply reply;
  long size = 0;
  do {
    size = Sys(SYS_read, fd, &reply, sizeof(reply));
  } while (size < 0 && (errno == EINTR || errno == ECONNRESET));
  return size == sizeof(reply) ? reply.error : ENODEV;
}

// The daemon checks the mode of a real node.
bool IsForbidden(const Place& place, int access) {
  const int wanted = (access != O_WRONLY ? R_OK : 0) | (access != O_RDONLY ? W_OK : 0);
  return place.in_tree() && Sys(SYS_faccessat2, AT_FDCWD, place.real(), wanted, AT_EACCESS) != 0 &&
         errno == EACCES;
}

}  // namespace

// The second letter tells "media", "video" and "v4l-subdev" apart.
uint64_t FileId(const char* name, uint64_t inode) {
  const char* number = name + std::strcspn(name, " ");
  while (number > name && number[-1] >= '0' && number[-1] <= '9') --number;
  const uint64_t letter = name[0] != '\0' ? static_cast<unsigned char>(name[1]) : 0;
  return letter << 48 | (ParseNumber(number) & 0xffff) << 32 | (inode & 0xffff'ffff);
}

bool ReadLabel(int fd, Label& label) {
  const KeepErrno keep;
  sockaddr_un address = {};
  socklen_t size = sizeof(address) - 1;
  if (Sys(SYS_getsockname, fd, &address, &size) != 0 || address.sun_family != AF_UNIX ||
      std::memcmp(address.sun_path, kLabelStart.data(), kLabelStart.size()) != 0) {
    return false;
  }
  char* text = address.sun_path + kLabelStart.size();
  uint64_t numbers[3];
  for (uint64_t& number : numbers) {
    number = ParseNumber(text);
    text = std::strchr(text, ':');
    if (text == nullptr) return false;
    ++text;
  }
  std::snprintf(label.name, sizeof(label.name), "%.63s", text);
  label.device = numbers[1];
  label.access = static_cast<int>(numbers[2]);
  label.entry = {KindOf(label.name, label.access), FileId(label.name, numbers[0])};
  return true;
}

int OpenDevice(const Place& place, int flags) {
  if ((flags & O_DIRECTORY) != 0) return Fail(ENOTDIR);
  const int access = (flags & O_PATH) != 0 ? O_PATH : flags & O_ACCMODE;
  if (access != O_PATH && (flags & O_CREAT) != 0 && (flags & O_EXCL) != 0) return Fail(EEXIST);

  const char* name = place.device_name();
  const bool is_node = KindOf(name, access) == Kind::kNode;
  if (is_node && IsForbidden(place, access)) return Fail(EACCES);

  // No call of the program's may reach the socket before the daemon has answered.
  touched = true;
  ScopedFd socket;
  if (!socket.Make(SYS_socket, AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0)) return -1;
  int error = WriteLabel(socket.get(), name, place.device(), access);
  if (error == 0 && is_node) error = Connect(socket.get());
  if (error == 0 && is_node) error = AskToOpen(socket.get(), name, flags);
  Label label;
  if (error != 0 || !ReadLabel(socket.get(), label)) return Fail(error != 0 ? error : EINTR);
  if ((flags & (O_NONBLOCK | O_APPEND)) != 0) {
    Sys(SYS_fcntl, socket.get(), F_SETFL, flags & (O_NONBLOCK | O_APPEND));
  }
  return socket.Release(label.entry, (flags & O_CLOEXEC) != 0);
}

// It ends the files that were closed before it answers any request, even one for no node.
void AwaitDaemon() {
  const KeepErrno keep;
  ScopedFd socket;
  if (socket.Make(SYS_socket, AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0) &&
      Connect(socket.get()) == 0) {
    AskToOpen(socket.get(), "", O_RDONLY);
  }
}

}  // namespace v4l2emu::preload
