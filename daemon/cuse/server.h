// The CUSE front end: a real device node for each node of the emulator.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "absl/status/status.h"
#include "daemon/cuse/channel.h"

namespace v4l2emu::cuse {

// Destroying it removes the nodes.
class Server {
 public:
  // `v4l2_major` is for video and sub-device nodes. With 0 they share the media nodes' dynamic one.
  Server(ioctl::Emulator& emulator, loop::Loop& loop, host::Log& log, uint32_t v4l2_major);
  ~Server();

  // Makes the nodes, and stores their numbers in the emulator. From then on they go and come back
  // as their board is unplugged and plugged. Start it before anything that needs the numbers.
  absl::Status Start();

 private:
  struct Slot {
    host::Node& node;
    std::unique_ptr<Channel> channel;
    bool hidden = false;
    std::unique_ptr<host::Pending> removal;
  };

  absl::Status AddNodes(size_t board);
  absl::Status RemoveNodes(size_t board);
  absl::Status Add(Slot& slot);
  absl::Status Remove(Slot& slot);
  absl::Status Create(Slot& slot, uint32_t major);
  static void Destroy(Slot& slot);

  Context context_;
  const uint32_t v4l2_major_;
  uint32_t dynamic_major_ = 0;
  std::vector<Slot> slots_;
};

}  // namespace v4l2emu::cuse
