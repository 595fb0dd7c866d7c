// The video nodes of one board.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <span>

#include "emulator/host/log.h"
#include "emulator/host/scheduler.h"
#include "emulator/media/graph.h"

namespace v4l2emu::subdev {
class Subdev;
}

namespace v4l2emu::video {

class Node;
struct Shared;

class System {
 public:
  // `subdevs` has an entry for each entity, which is null for a video node.
  System(media::Graph& graph, std::span<subdev::Subdev* const> subdevs, host::Scheduler& scheduler,
         host::Log& log, bool unpaced);
  // Every file must be closed first.
  ~System();

  Node& node(size_t entity) { return *nodes_.at(entity); }

  // Makes running streams follow a dynamic link, or an input signal, that has changed.
  void LinkChanged();

 private:
  std::unique_ptr<Shared> shared_;
  std::map<size_t, std::unique_ptr<Node>> nodes_;
};

}  // namespace v4l2emu::video
