// Descriptors that travel with a message, and the address that messages go to.
#pragma once

#include <sys/socket.h>
#include <sys/un.h>

#include <cstddef>
#include <cstdio>
#include <cstring>

#include "daemon/wire/layout.h"
#include "daemon/wire/message.h"

namespace v4l2emu::wire {

// Room for the ancillary data of one message.
class Rights {
 public:
  static constexpr size_t kMax = kMaxDescriptors + 1;

  void Send(msghdr& message, const int* fds, size_t count) {
    if (count == 0) return;
    std::memset(bytes_, 0, sizeof(bytes_));
    message.msg_control = bytes_;
    message.msg_controllen = CMSG_SPACE(count * sizeof(int));
    cmsghdr* header = CMSG_FIRSTHDR(&message);
    header->cmsg_level = SOL_SOCKET;
    header->cmsg_type = SCM_RIGHTS;
    header->cmsg_len = CMSG_LEN(count * sizeof(int));
    std::memcpy(CMSG_DATA(header), fds, count * sizeof(int));
  }

  void Receive(msghdr& message) {
    message.msg_control = bytes_;
    message.msg_controllen = sizeof(bytes_);
  }

 private:
  alignas(cmsghdr) char bytes_[CMSG_SPACE(kMax * sizeof(int))];
};

// Calls `visit` with each descriptor that goes with a message.
template <class Visit>
void ForEachRight(msghdr& message, Visit visit) {
  for (cmsghdr* header = CMSG_FIRSTHDR(&message); header != nullptr;
       header = CMSG_NXTHDR(&message, header)) {
    if (header->cmsg_level != SOL_SOCKET || header->cmsg_type != SCM_RIGHTS) continue;
    // The message may be one that the kernel has not yet checked.
    const auto start = static_cast<size_t>(reinterpret_cast<char*>(header) -
                                           static_cast<char*>(message.msg_control));
    if (header->cmsg_len > message.msg_controllen - start) return;
    for (size_t at = 0; CMSG_LEN(at + sizeof(int)) <= header->cmsg_len; at += sizeof(int)) {
      int fd = -1;
      std::memcpy(&fd, CMSG_DATA(header) + at, sizeof(fd));
      visit(fd);
    }
  }
}

// The address of the socket in a run directory. A path that does not fit in an address is reached
// through the descriptor that `open_directory` gives.
template <class Open>
sockaddr_un SocketAddress(const char* directory, Open open_directory) {
  sockaddr_un address = {.sun_family = AF_UNIX};
  constexpr int kRoom = sizeof(address.sun_path);
  if (std::snprintf(address.sun_path, kRoom, "%s/%s", directory, kSocketName) >= kRoom) {
    std::snprintf(address.sun_path, kRoom, "/proc/self/fd/%d/%s", open_directory(), kSocketName);
  }
  return address;
}

}  // namespace v4l2emu::wire
