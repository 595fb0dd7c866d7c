#include "emulator/ioctl/device.h"

#include "emulator/ioctl/open_file.h"
#include "emulator/pipeline/setup.h"
#include "emulator/video/node.h"

namespace v4l2emu::ioctl {

Device::Device(const board::Board& board, std::span<const host::Node> nodes,
               std::span<const std::shared_ptr<const pixels::Scene>> scenes,
               const Environment& environment)
    : environment_(environment), graph_(board, nodes), subdevs_(board.entities.size()) {
  std::vector<subdev::Subdev*> subdevs(board.entities.size());
  for (size_t i = 0; i < board.entities.size(); ++i) {
    if (board.entities[i].video) continue;
    subdevs_[i] = std::make_unique<subdev::Subdev>(board.entities[i], MuxInput(i));
    if (subdev::Source* source = subdevs_[i]->source()) source->set_scene(scenes[i]);
    if (const host::Node* node = graph_.entities()[i].node) subdevs_[i]->set_node(node->name);
    subdevs[i] = subdevs_[i].get();
  }
  video_ = std::make_unique<video::Nodes>(graph_, subdevs, environment.scheduler, environment.log,
                                          environment.unpaced);
  graph_.Observe(this);
  if (board.ready) pipeline::SetUp(hardware(), nullptr);
  for (const host::Node& node : nodes) {
    if (node.kind == host::NodeKind::kVideo) ReportFrames(node);
  }
}

void Device::ReportFrames(const host::Node& node) {
  video(node.entity).OnFrameStart([this, &node](uint64_t frame) {
    if (Interceptor* interceptor = environment_.interceptor)
      interceptor->FrameStarting(node.board, node.entity, frame);
  });
}

controls::Handler& Device::controls(size_t entity) {
  return subdev(entity) != nullptr ? subdev(entity)->controls() : video(entity).controls();
}

void Device::Unplug() {
  plugged_ = false;
  for (OpenFile* file : files_) file->Disconnect();
}

void Device::LinkChanged(const media::Link& link) {
  if (subdev::Subdev* sink = subdev(link.sink.entity))
    sink->SelectInput(MuxInput(link.sink.entity));
  video_->LinkChanged();
}

std::optional<uint32_t> Device::MuxInput(size_t entity) const {
  const board::Entity& spec = board().entities[entity];
  for (uint32_t pad = 0; spec.mux && pad < spec.pads.size(); ++pad) {
    if (spec.pads[pad].sink && !graph_.EnabledLinks({entity, pad}).empty()) return pad;
  }
  return std::nullopt;
}

}  // namespace v4l2emu::ioctl
