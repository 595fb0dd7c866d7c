// The video nodes of one board.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <span>

#include "emulator/host/log.h"
#include "emulator/host/scheduler.h"
#include "emulator/media/graph.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {

// Every file must be closed before it is destroyed.
class Nodes {
 public:
  // `subdevs` has an entry for each entity, which is null for a video node.
  Nodes(media::Graph& graph, std::span<subdev::Subdev* const> subdevs, host::Scheduler& scheduler,
        host::Log& log, bool unpaced);

  streaming::Context& context() { return context_; }
  Node& node(size_t entity) { return *nodes_.at(entity); }
  const pipeline::Hardware& hardware() const { return context_.hardware; }

  // Makes running streams follow a dynamic link, or an input signal, that has changed.
  void LinkChanged();

 private:
  streaming::Context context_;
  Priorities priorities_;
  std::map<size_t, std::unique_ptr<Node>> nodes_;
};

}  // namespace v4l2emu::video
