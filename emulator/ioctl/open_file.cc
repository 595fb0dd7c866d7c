#include "emulator/ioctl/open_file.h"

#include <poll.h>

#include <utility>

#include "emulator/abi/names.h"
#include "emulator/abi/text.h"
#include "emulator/ioctl/ioctl_operation.h"
#include "emulator/ioctl/table.h"
#include "emulator/ioctl/transfer_operations.h"
#include "emulator/subdev/file.h"
#include "emulator/video/file.h"

namespace v4l2emu::ioctl {
namespace {

// Clients probe and enumerate until they get one of these, so they are no news.
bool IsRoutine(int error, bool changes) {
  if (error == ENOTTY || error == EAGAIN) return true;
  return !changes && (error == EINVAL || error == ENOENT || error == ENODATA || error == ENOSPC ||
                      error == EACCES);
}

}  // namespace

OpenFile::OpenFile(std::shared_ptr<Device> device, const host::Node& node, bool can_map)
    : device_(std::move(device)), node_(node), waiting_(device_->environment().scheduler) {
  const Environment& environment = device_->environment();
  const auto wake = [this] { waiting_.Wake(); };
  switch (node.kind) {
    case host::NodeKind::kMedia:
      targets_ = {&device_->graph(), nullptr, nullptr, nullptr};
      break;
    case host::NodeKind::kSubdev:
      subdev_ = std::make_unique<subdev::File>(*device_->subdev(node.entity),
                                               device_->board().device.driver_version,
                                               environment.scheduler, environment.log, wake);
      targets_ = {nullptr, subdev_.get(), nullptr, &subdev_->controls()};
      break;
    case host::NodeKind::kVideo:
      video_ = std::make_unique<video::File>(device_->video(node.entity), wake, can_map);
      targets_ = {nullptr, nullptr, video_.get(), &video_->controls()};
      break;
  }
  if (controls::Client* client = std::get<controls::Client*>(targets_)) {
    lacks_ = &device_->board().entities[node.entity].lacks;
    client->Withhold(lacks_->events);
  }
  device_->Opened(*this);
}

OpenFile::~OpenFile() { device_->Closed(*this); }

void OpenFile::Disconnect() {
  targets_ = {};
  subdev_.reset();
  video_.reset();
  waiting_.EndDelays();
}

const Row* OpenFile::RowFor(uint32_t request) const {
  if (lacks_ != nullptr && lacks_->ioctls.contains(request)) return nullptr;
  return FindRow(request, targets_);
}

host::Needs OpenFile::NeedsOf(const host::Call& call) const {
  return GatherFor(RowFor(call.request), targets_, call).Take();
}

std::unique_ptr<host::Pending> OpenFile::Ioctl(host::Call&& call, IoctlDone done) {
  const Row* row = RowFor(call.request);
  return Start(std::make_unique<IoctlOperation>(*this, row, std::move(call), std::move(done)));
}

std::unique_ptr<host::Pending> OpenFile::Read(Transfer transfer, ReadDone done) {
  return Start(std::make_unique<ReadOperation>(*this, transfer, std::move(done)));
}

std::unique_ptr<host::Pending> OpenFile::Write(Transfer transfer, std::span<const std::byte> data,
                                               WriteDone done) {
  return Start(
      std::make_unique<WriteOperation>(*this, transfer, data, waiting_bytes_, std::move(done)));
}

std::unique_ptr<host::Pending> OpenFile::Start(std::unique_ptr<Operation> operation) {
  const host::Time delay = operation->Arrive();
  return waiting_.Start(std::move(operation), delay);
}

uint32_t OpenFile::Poll(uint32_t requested) {
  if (node_.kind == host::NodeKind::kMedia) {
    return device_->plugged() ? POLLIN | POLLRDNORM | POLLOUT | POLLWRNORM : POLLERR | POLLHUP;
  }
  if (!device_->plugged()) return POLLERR | POLLHUP | POLLPRI;
  return video_ != nullptr ? video_->Poll(requested) : subdev_->Poll();
}

ResultOr<host::UniqueFd> OpenFile::Map(uint64_t offset, uint64_t length, int protection,
                                       int flags) {
  ASSIGN_OR_RETURN(video::File & file, Video(ENODEV));
  ResultOr<host::UniqueFd> mapping = file.Map(offset, length, protection, flags);
  Explain("mmap", true, mapping.result());
  return mapping;
}

Result OpenFile::CheckPlugged() const {
  if (device_->plugged()) return Ok();
  // The media core has an errno of its own for this.
  return Error(node_.kind == host::NodeKind::kMedia ? EIO : ENODEV, "the board was unplugged");
}

ResultOr<video::File&> OpenFile::Video(int error) const {
  RETURN_IF_ERROR(CheckPlugged());
  if (video_ == nullptr) return Error(error, "only video nodes carry frames");
  return *video_;
}

void OpenFile::Explain(std::string_view operation, bool changes, const Result& result) const {
  host::Log& log = device_->environment().log;
  if (result.ok() || result.reason().empty()) return;
  if (IsRoutine(result.error(), changes) || !log.Shows(host::Log::Level::kNotice)) return;
  log.Write(host::Log::Level::kNotice,
            absl::StrFormat(
                "\"%s\": %s fails with %s: %s", node_.title, abi::ToAbsl(ShortName(operation)),
                abi::kErrors.NameOf(static_cast<uint32_t>(result.error())), result.reason()));
}

}  // namespace v4l2emu::ioctl
