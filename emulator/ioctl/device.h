// One board, from the moment it is plugged in: its graph and the state of each entity.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "emulator/board/board.h"
#include "emulator/host/log.h"
#include "emulator/host/node.h"
#include "emulator/host/scheduler.h"
#include "emulator/ioctl/interceptor.h"
#include "emulator/media/graph.h"
#include "emulator/subdev/subdev.h"
#include "emulator/video/nodes.h"

namespace v4l2emu::ioctl {

class OpenFile;

// What all devices of an emulator share.
struct Environment {
  host::Scheduler& scheduler;
  host::Log& log;
  bool unpaced = false;
  std::function<void(std::string_view line)> trace;  // May be null.
  Interceptor* interceptor = nullptr;
};

class Device : private media::LinkObserver {
 public:
  // `nodes` are the board's. `scenes` has an entry for each entity, which may be null.
  Device(const board::Board& board, std::span<const host::Node> nodes,
         std::span<const std::shared_ptr<const pixels::Scene>> scenes,
         const Environment& environment);

  const board::Board& board() const { return graph_.board(); }
  const Environment& environment() const { return environment_; }
  media::Graph& graph() { return graph_; }
  // Null for a video entity.
  subdev::Subdev* subdev(size_t entity) { return subdevs_.at(entity).get(); }
  video::Node& video(size_t entity) { return video_->node(entity); }
  const pipeline::Hardware& hardware() const { return video_->hardware(); }
  streaming::Context& streams() { return video_->context(); }
  controls::Handler& controls(size_t entity);
  // Lets running streams follow a change to a source's signal.
  void SourceChanged() { video_->LinkChanged(); }

  const std::set<OpenFile*>& files() const { return files_; }
  void Opened(OpenFile& file) { files_.insert(&file); }
  void Closed(OpenFile& file) { files_.erase(&file); }

  bool plugged() const { return plugged_; }
  // Stops the streams, and wakes every call that waits.
  void Unplug();

 private:
  void LinkChanged(const media::Link& link) override;
  void ReportFrames(const host::Node& node);
  std::optional<uint32_t> MuxInput(size_t entity) const;

  const Environment& environment_;
  media::Graph graph_;
  std::vector<std::unique_ptr<subdev::Subdev>> subdevs_;
  std::unique_ptr<video::Nodes> video_;
  std::set<OpenFile*> files_;
  bool plugged_ = true;
};

}  // namespace v4l2emu::ioctl
