// Who is at the other end of a socket, and what a file's permissions give them.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

namespace v4l2emu::socket {

struct Peer {
  pid_t pid = 0;
  uid_t uid = 0;
  std::vector<gid_t> groups;  // With the primary one.

  // Whether it is root or the daemon's own user.
  bool trusted() const;
};

// As they were when the socket was connected.
std::optional<Peer> PeerOf(int socket);

// Whether the mode and access ACL of `path` give `peer` all of `wanted`, a mask of R_OK and W_OK.
bool Permits(const std::string& path, const Peer& peer, unsigned wanted);

}  // namespace v4l2emu::socket
