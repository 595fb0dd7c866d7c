#include "emulator/video/nodes.h"

namespace v4l2emu::video {

Nodes::Nodes(media::Graph& graph, std::span<subdev::Subdev* const> subdevs,
             host::Scheduler& scheduler, host::Log& log, bool unpaced)
    : context_{{graph, {subdevs.begin(), subdevs.end()}}, scheduler, log, unpaced} {
  context_.hardware.nodes.resize(subdevs.size());
  context_.ports.resize(subdevs.size());
  for (size_t i = 0; i < subdevs.size(); ++i) {
    if (context_.hardware.entity(i).video)
      nodes_[i] = std::make_unique<Node>(context_, i, priorities_);
  }
}

void Nodes::LinkChanged() {
  for (const auto& [entity, node] : nodes_) node->LinkChanged();
}

}  // namespace v4l2emu::video
