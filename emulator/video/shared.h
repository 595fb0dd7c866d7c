// What the video nodes of one board have in common.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <vector>

#include "emulator/host/log.h"
#include "emulator/host/scheduler.h"
#include "emulator/media/graph.h"
#include "emulator/subdev/subdev.h"

namespace v4l2emu::video {

class FrameClock;
class Node;

using board::PadRef;
using board::PadStream;

struct Shared {
  media::Graph& graph;
  host::Scheduler& scheduler;
  host::Log& log;
  bool unpaced = false;

  // By entity. Each entity is in one of these, and null in the other.
  std::vector<subdev::Subdev*> subdevs;
  std::vector<Node*> nodes;

  std::map<size_t, std::weak_ptr<FrameClock>> clocks;  // By the entity that makes the frames.
  std::multiset<uint32_t> priorities;                  // One for each open file.

  const board::Entity& entity(size_t index) const { return graph.board().entities[index]; }
};

}  // namespace v4l2emu::video
