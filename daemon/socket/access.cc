#include "daemon/socket/access.h"

#include <endian.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <span>

namespace v4l2emu::socket {
namespace {

struct AclEntry {
  unsigned tag = 0;
  unsigned permissions = 0;
  uint32_t id = 0;
};

// The file's access ACL, or the one that its mode amounts to. Empty if it cannot be read.
std::vector<AclEntry> AclOf(const std::string& path, const struct stat& status) {
  struct {
    posix_acl_xattr_header header;
    posix_acl_xattr_entry entries[64];
  } stored = {};
  const ssize_t size = getxattr(path.c_str(), "system.posix_acl_access", &stored, sizeof(stored));
  if (size < 0 && errno != ENODATA && errno != ENOTSUP) return {};
  if (size <= 0) {
    return {{ACL_USER_OBJ, status.st_mode >> 6},
            {ACL_GROUP_OBJ, status.st_mode >> 3},
            {ACL_OTHER, status.st_mode}};
  }
  std::vector<AclEntry> acl;
  const size_t count =
      (static_cast<size_t>(size) - sizeof(stored.header)) / sizeof(*stored.entries);
  for (const posix_acl_xattr_entry& entry : std::span(stored.entries, count)) {
    acl.push_back({le16toh(entry.e_tag), le16toh(entry.e_perm), le32toh(entry.e_id)});
  }
  return acl;
}

}  // namespace

bool Peer::trusted() const { return uid == 0 || uid == geteuid(); }

std::optional<Peer> PeerOf(int socket) {
  ucred credentials = {};
  socklen_t size = sizeof(credentials);
  if (getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &credentials, &size) != 0) return std::nullopt;

  Peer peer = {credentials.pid, credentials.uid, {}};
  size = 0;
  if (getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, nullptr, &size) != 0 && errno == ERANGE) {
    peer.groups.resize(size / sizeof(gid_t));
    if (getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, peer.groups.data(), &size) != 0) {
      return std::nullopt;
    }
  }
  peer.groups.push_back(credentials.gid);
  return peer;
}

// The access check of acl(5). The kernel keeps the entries in the order in which they are tried.
bool Permits(const std::string& path, const Peer& peer, unsigned wanted) {
  struct stat status = {};
  if (stat(path.c_str(), &status) != 0) return false;
  if (peer.uid == 0) return true;

  const std::vector<AclEntry> acl = AclOf(path, status);
  unsigned mask = ~0U;
  for (const AclEntry& entry : acl) {
    if (entry.tag == ACL_MASK) mask = entry.permissions;
  }
  const auto gives = [&](unsigned permissions) { return (permissions & wanted) == wanted; };
  bool in_a_group = false;
  for (const AclEntry& entry : acl) {
    if (entry.tag == ACL_USER_OBJ && peer.uid == status.st_uid) return gives(entry.permissions);
    if (entry.tag == ACL_USER && peer.uid == entry.id) return gives(entry.permissions & mask);
    if (entry.tag == ACL_GROUP_OBJ || entry.tag == ACL_GROUP) {
      const gid_t group = entry.tag == ACL_GROUP ? entry.id : status.st_gid;
      if (std::count(peer.groups.begin(), peer.groups.end(), group) == 0) continue;
      if (gives(entry.permissions & mask)) return true;
      in_a_group = true;
    }
    if (entry.tag == ACL_OTHER) return !in_a_group && gives(entry.permissions);
  }
  return false;
}

}  // namespace v4l2emu::socket
