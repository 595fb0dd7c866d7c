#include "emulator/ioctl/emulator.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <utility>

#include "emulator/ioctl/device.h"
#include "emulator/ioctl/node_names.h"
#include "emulator/ioctl/open_file.h"
#include "emulator/pixels/scene.h"

namespace v4l2emu::ioctl {

namespace {

// Each media device as a board of its own.
std::vector<board::Board> WithCompanions(std::vector<board::Board> boards) {
  std::vector<board::Board> all;
  for (board::Board& board : boards) {
    std::vector<board::Board> companions = std::exchange(board.companions, {});
    all.push_back(std::move(board));
    std::ranges::move(companions, std::back_inserter(all));
  }
  return all;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Emulator>> Emulator::Create(std::vector<board::Board> boards,
                                                           const Options& options,
                                                           host::Scheduler& scheduler,
                                                           host::Log& log) {
  std::unique_ptr<Emulator> emulator(new Emulator(std::move(boards), options, scheduler, log));
  if (absl::Status status = emulator->LoadScenes(options.scene); !status.ok()) return status;
  for (size_t i = 0; i < emulator->boards_.size(); ++i)
    emulator->devices_.push_back(emulator->MakeDevice(i));
  return emulator;
}

Emulator::Emulator(std::vector<board::Board> boards, const Options& options,
                   host::Scheduler& scheduler, host::Log& log)
    : boards_(WithCompanions(std::move(boards))),
      nodes_(NameNodes(boards_, options.name_taken)),
      environment_(new Environment{scheduler, log, options.unpaced, options.trace}),
      light_(options.light),
      announced_(boards_.size(), true) {}

Emulator::~Emulator() = default;

absl::Status Emulator::LoadScenes(const std::string& replacement) {
  std::map<std::string, std::shared_ptr<const pixels::Scene>> loaded;
  for (const board::Board& board : boards_) {
    Scenes& scenes = scenes_.emplace_back();
    for (const board::Entity& entity : board.entities) {
      scenes.emplace_back();
      if (!entity.sensor && !entity.hdmi && !entity.analog) continue;
      const std::string& name = replacement.empty() ? entity.scene : replacement;
      if (!loaded.contains(name)) {
        absl::StatusOr<std::shared_ptr<const pixels::Scene>> scene = pixels::LoadScene(name);
        if (!scene.ok()) return scene.status();
        loaded[name] = *std::move(scene);
      }
      scenes.back() = loaded[name];
    }
  }
  return absl::OkStatus();
}

std::shared_ptr<Device> Emulator::MakeDevice(size_t board) {
  auto device =
      std::make_shared<Device>(boards_[board], NodesOf(board), scenes_[board], *environment_);
  for (size_t i = 0; i < boards_[board].entities.size(); ++i) {
    if (boards_[board].entities[i].sensor) device->subdev(i)->source()->set_light(light_);
  }
  return device;
}

size_t Emulator::DeviceCount(size_t board) const {
  size_t count = 1;
  while (board + count < boards_.size() && boards_[board + count].is_companion) ++count;
  return count;
}

std::span<const host::Node> Emulator::NodesOf(size_t board) const {
  const auto [first, last] =
      std::equal_range(nodes_.begin(), nodes_.end(), host::Node{.board = board},
                       [](const host::Node& a, const host::Node& b) { return a.board < b.board; });
  return {first, last};
}

ResultOr<std::unique_ptr<File>> Emulator::Open(const host::Node& node, OpenOptions options) {
  if (!plugged(node.board)) {
    return Error(node.kind == host::NodeKind::kMedia ? ENXIO : ENODEV, "the board was unplugged");
  }
  return std::unique_ptr<File>(
      std::make_unique<OpenFile>(devices_[node.board], node, options.can_map));
}

void Emulator::Unplug(size_t board) {
  devices_[board]->Unplug();
  AnnouncePresence();
}

void Emulator::Plug(size_t board) {
  devices_[board]->Unplug();
  devices_[board] = MakeDevice(board);
  AnnouncePresence();
}

// Later, because a front end closes files when it hears this, and one may be in a call now.
void Emulator::AnnouncePresence() {
  announcement_ = environment_->scheduler.Soon([this] {
    for (size_t board = 0; board < boards_.size(); ++board) {
      if (announced_[board] == plugged(board)) continue;
      announced_[board] = plugged(board);
      for (const auto& callback : presence_callbacks_) callback(board, plugged(board));
    }
  });
}

void Emulator::Intercept(Interceptor* interceptor) { environment_->interceptor = interceptor; }

bool Emulator::plugged(size_t board) const { return devices_.at(board)->plugged(); }

void Emulator::OnPresence(std::function<void(size_t board, bool present)> callback) {
  presence_callbacks_.push_back(std::move(callback));
}

}  // namespace v4l2emu::ioctl
