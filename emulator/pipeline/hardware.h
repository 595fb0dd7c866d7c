// The entities of one media device, as they are set up now.
#pragma once

#include <cstddef>
#include <vector>

#include "emulator/media/graph.h"
#include "emulator/subdev/subdev.h"

namespace v4l2emu::pipeline {

class NodeConfig;

using board::PadRef;
using board::PadStream;

struct Hardware {
  media::Graph& graph;

  // By entity. Each entity is in one of these, and null in the other.
  std::vector<subdev::Subdev*> subdevs;
  std::vector<NodeConfig*> nodes;

  const board::Entity& entity(size_t index) const { return graph.board().entities[index]; }
};

}  // namespace v4l2emu::pipeline
