// An open node of any kind.
#pragma once

#include <memory>
#include <string_view>

#include "emulator/host/node.h"
#include "emulator/ioctl/device.h"
#include "emulator/ioctl/file.h"
#include "emulator/ioctl/row.h"
#include "emulator/ioctl/waiting_room.h"

namespace v4l2emu::ioctl {

class Operation;

class OpenFile final : public File {
 public:
  OpenFile(std::shared_ptr<Device> device, const host::Node& node, bool can_map);
  ~OpenFile() override;

  const host::Node& node() const { return node_; }
  const Device& device() const { return *device_; }
  const Targets& targets() const { return targets_; }
  Result CheckPlugged() const;
  // `error` is for a node of another kind.
  ResultOr<video::File&> Video(int error) const;
  // Logs the reason for a refusal, if it has one and is not routine. Few are for a call that
  // `changes` the device.
  void Explain(std::string_view operation, bool changes, const Result& result) const;

  // Lets go of the hardware, which has been unplugged.
  void Disconnect();

  host::Needs NeedsOf(const host::Call& call) const override;
  std::unique_ptr<host::Pending> Ioctl(host::Call&& call, IoctlDone done) override;
  void StopBlocking(host::Pending& ioctl) override { waiting_.StopBlocking(ioctl); }
  std::unique_ptr<host::Pending> Read(Transfer transfer, ReadDone done) override;
  std::unique_ptr<host::Pending> Write(Transfer transfer, std::span<const std::byte> data,
                                       WriteDone done) override;
  uint32_t Poll(uint32_t requested) override;
  void Watch(std::function<void()> watcher) override { waiting_.Watch(std::move(watcher)); }
  ResultOr<host::UniqueFd> Map(uint64_t offset, uint64_t length, int protection,
                               int flags) override;

 private:
  // Null if the node does not have the ioctl.
  const Row* RowFor(uint32_t request) const;
  std::unique_ptr<host::Pending> Start(std::unique_ptr<Operation> operation);

  const std::shared_ptr<Device> device_;
  const host::Node& node_;
  size_t waiting_bytes_ = 0;  // Of the writes in `waiting_`, so it must outlive that.
  WaitingRoom waiting_;
  std::unique_ptr<subdev::File> subdev_;
  std::unique_ptr<video::File> video_;
  const board::Lacks* lacks_ = nullptr;  // Null for a media node.
  Targets targets_;
};

}  // namespace v4l2emu::ioctl
