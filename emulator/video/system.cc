#include "emulator/video/system.h"

#include "emulator/video/node.h"
#include "emulator/video/shared.h"

namespace v4l2emu::video {

System::System(media::Graph& graph, std::span<subdev::Subdev* const> subdevs,
               host::Scheduler& scheduler, host::Log& log, bool unpaced)
    : shared_(new Shared{graph,
                         scheduler,
                         log,
                         unpaced,
                         {subdevs.begin(), subdevs.end()},
                         std::vector<Node*>(subdevs.size())}) {
  for (size_t i = 0; i < subdevs.size(); ++i) {
    if (!shared_->entity(i).video) continue;
    nodes_[i] = std::make_unique<Node>(*shared_, i);
    shared_->nodes[i] = nodes_[i].get();
  }
}

System::~System() = default;

void System::LinkChanged() {
  for (const auto& [entity, node] : nodes_) node->LinkChanged();
}

}  // namespace v4l2emu::video
