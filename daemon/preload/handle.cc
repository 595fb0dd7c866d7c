#include "daemon/preload/handle.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "daemon/preload/descriptors.h"
#include "daemon/preload/libc.h"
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
  if (Sys(SYS_fstat, fd, &status) != 0) return errno;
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
  int directory_fd = -1;
  const sockaddr_un address = wire::SocketAddress(directory, [&] {
    return directory_fd = SysInt(SYS_openat, AT_FDCWD, directory, O_PATH | O_CLOEXEC);
  });
  long result = 0;
  do {
    result = Sys(SYS_connect, fd, &address, sizeof(address));
  } while (result != 0 && errno == EINTR);
  CloseQuietly(directory_fd);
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

}  // namespace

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
  label.entry = {KindOf(label.name, label.access), numbers[0]};
  return true;
}

int OpenDevice(const char* name, dev_t device, int flags) {
  if ((flags & O_DIRECTORY) != 0) return Fail(ENOTDIR);
  const int access = (flags & O_PATH) != 0 ? O_PATH : flags & O_ACCMODE;
  if (access != O_PATH && (flags & O_CREAT) != 0 && (flags & O_EXCL) != 0) return Fail(EEXIST);

  const int type = SOCK_SEQPACKET | ((flags & O_CLOEXEC) != 0 ? SOCK_CLOEXEC : 0);
  const int fd = SysInt(SYS_socket, AF_UNIX, type, 0);
  if (fd < 0) return -1;
  int error = WriteLabel(fd, name, device, access);
  if (error == 0 && KindOf(name, access) == Kind::kNode) {
    error = Connect(fd);
    if (error == 0) error = AskToOpen(fd, name, flags);
  }
  if (error != 0) {
    CloseQuietly(fd);
    return Fail(error);
  }
  if ((flags & (O_NONBLOCK | O_APPEND)) != 0) {
    Sys(SYS_fcntl, fd, F_SETFL, flags & (O_NONBLOCK | O_APPEND));
  }
  Recognize(fd);
  return fd;
}

// It ends the files that were closed before it answers any request, even one for no node.
void AwaitDaemon() {
  const KeepErrno keep;
  const int fd = SysInt(SYS_socket, AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
  if (fd >= 0 && Connect(fd) == 0) AskToOpen(fd, "", O_RDONLY);
  CloseQuietly(fd);
}

}  // namespace v4l2emu::preload
