// The entries in /dev, /sys and /run/udev that the kernel and udev would make for the nodes.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "daemon/socket/sharing.h"
#include "emulator/board/board.h"
#include "emulator/host/node.h"

namespace v4l2emu::socket {

// Writes them as plain files below a run directory, which the preload library lays over "/".
class Tree {
 public:
  // Each board becomes a platform device, such as "vimc.0", with a name that the host does not use.
  Tree(int directory, std::span<const board::Board> boards);

  // Everything but the nodes.
  absl::Status Create(bool hide_host_cameras);
  absl::Status Add(const host::Node& node);
  // Takes the node as it was added.
  void Remove(const host::Node& node);

  Sharing& sharing() { return sharing_; }

 private:
  struct Entry {
    enum class Kind { kDirectory, kFile, kDevice, kLink };

    Kind kind;
    std::string path;  // From the tree's root.
    std::string text;  // A file's content, a device's number, or the path that a link leads to.
    mode_t mode = 0;   // A device's.
  };

  std::vector<Entry> EntriesOf(const host::Node& node) const;
  absl::Status Write(const std::vector<Entry>& entries) const;

  const int directory_;
  // For each board: its platform device, and the I2C addresses in its entities' names.
  std::vector<std::string> devices_;
  std::vector<std::set<std::string>> chips_;
  std::vector<std::vector<size_t>> indexes_;  // And for each of its entities.
  Sharing sharing_;
};

}  // namespace v4l2emu::socket
