// The hardware of one or more boards, as the front ends see it.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "emulator/abi/result.h"
#include "emulator/board/board.h"
#include "emulator/host/log.h"
#include "emulator/host/node.h"
#include "emulator/host/scheduler.h"
#include "emulator/ioctl/file.h"
#include "emulator/pixels/light.h"

namespace v4l2emu::ioctl {

class Device;
class Interceptor;
struct Environment;

// By entity, and null for one that has no scene.
using Scenes = std::vector<std::shared_ptr<const pixels::Scene>>;

struct Options {
  std::string scene;  // Replaces every source's own, unless it is empty.
  bool unpaced = false;
  // Whether a node's name, such as "video0", belongs to something else. Null: none does.
  std::function<bool(const std::string& name)> name_taken;
  // Takes a line of JSON for each ioctl, without its newline. May be null.
  std::function<void(std::string_view line)> trace;
  pixels::Light light;  // On every sensor, at power-on.
};

struct OpenOptions {
  // Whether the front end can serve mmap() and hand out descriptors. CUSE cannot.
  bool can_map = true;
};

class Emulator {
 public:
  // Fails if a scene cannot be loaded.
  static absl::StatusOr<std::unique_ptr<Emulator>> Create(std::vector<board::Board> boards,
                                                          const Options& options,
                                                          host::Scheduler& scheduler,
                                                          host::Log& log);
  // Every file must be closed first.
  ~Emulator();

  // One for each media device: a companion follows its board.
  std::span<const board::Board> boards() const { return boards_; }
  // 1, and the number of companions that follow.
  size_t DeviceCount(size_t board) const;
  // Each board's media node, then those of its entities. Video and sub-device nodes have major 81.
  std::span<host::Node> nodes() { return nodes_; }
  std::span<const host::Node> NodesOf(size_t board) const;
  Device& device(size_t board) { return *devices_.at(board); }

  ResultOr<std::unique_ptr<File>> Open(const host::Node& node, OpenOptions options = {});

  // Takes a board's nodes away, as pulling its cable does. Its open files stay dead for good.
  void Unplug(size_t board);
  // Gives a board its power-on state and its nodes. Files that were open on it are dead.
  void Plug(size_t board);
  bool plugged(size_t board) const;
  // Null removes it.
  void Intercept(Interceptor* interceptor);
  // Tells a front end, from the scheduler, each time that a board's nodes go or come back.
  void OnPresence(std::function<void(size_t board, bool present)> callback);

 private:
  Emulator(std::vector<board::Board> boards, const Options& options, host::Scheduler& scheduler,
           host::Log& log);

  void AnnouncePresence();
  absl::Status LoadScenes(const std::string& replacement);
  std::shared_ptr<Device> MakeDevice(size_t board);

  const std::vector<board::Board> boards_;
  std::vector<host::Node> nodes_;
  std::unique_ptr<Environment> environment_;
  pixels::Light light_;
  std::vector<Scenes> scenes_;  // For each board.
  // An open file keeps its device, so one that was unplugged may outlive its place here.
  std::vector<std::shared_ptr<Device>> devices_;
  std::vector<std::function<void(size_t, bool)>> presence_callbacks_;
  std::vector<bool> announced_;  // What those last heard of each board.
  std::unique_ptr<host::Pending> announcement_;
};

}  // namespace v4l2emu::ioctl
