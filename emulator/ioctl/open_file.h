// An open node of any kind. Every ioctl passes through here on its way to its handler.
#pragma once

#include <memory>
#include <string_view>

#include "emulator/host/node.h"
#include "emulator/ioctl/device.h"
#include "emulator/ioctl/file.h"
#include "emulator/ioctl/row.h"
#include "emulator/ioctl/waiting_room.h"

namespace v4l2emu::ioctl {

class OpenFile final : public File {
 public:
  OpenFile(std::shared_ptr<Device> device, const host::Node& node, bool can_map);
  ~OpenFile() override;

  const host::Node& node() const { return node_; }
  // Lets go of the hardware, which has been unplugged.
  void Disconnect();

  host::Needs NeedsOf(const host::Call& call) const override;
  std::unique_ptr<host::Pending> Ioctl(host::Call call, IoctlDone done) override;
  void StopBlocking(host::Pending& ioctl) override { waiting_.StopBlocking(ioctl); }
  std::unique_ptr<host::Pending> Read(Transfer transfer, ReadDone done) override;
  std::unique_ptr<host::Pending> Write(Transfer transfer, std::span<const std::byte> data,
                                       WriteDone done) override;
  uint32_t Poll(uint32_t requested) override;
  void Watch(std::function<void()> watcher) override { waiting_.Watch(std::move(watcher)); }
  ResultOr<host::UniqueFd> Map(uint64_t offset, uint64_t length, int protection,
                               int flags) override;

 private:
  host::Gather GatherFor(const Row* row, const host::Call& call) const;
  Result CheckGathered(const Row* row, const host::Call& call) const;
  Result Execute(const Row& row, host::Call& call);
  // Runs a call of any kind, with the faults that are due and the notice of a refusal.
  std::unique_ptr<host::Pending> Perform(std::string_view operation, bool changes,
                                         WaitingRoom::Call call);
  std::unique_ptr<trace::Entry> StartTrace(const Row* row, host::Call& call) const;
  void FinishTrace(const trace::Entry& entry) const;
  Result CheckPlugged() const;
  // `error` is for a node of another kind.
  ResultOr<video::File&> Video(int error) const;
  void Explain(std::string_view operation, bool changes, const Result& result) const;

  const std::shared_ptr<Device> device_;
  const host::Node& node_;
  WaitingRoom waiting_;
  std::unique_ptr<subdev::File> subdev_;
  std::unique_ptr<video::File> video_;
  Targets targets_;
  // Of the writes that wait. Shared with them, since the last may end after the file has.
  const std::shared_ptr<size_t> waiting_bytes_ = std::make_shared<size_t>();
};

}  // namespace v4l2emu::ioctl
