#include "emulator/ioctl/open_file.h"

#include <poll.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "emulator/abi/names.h"
#include "emulator/abi/text.h"
#include "emulator/ioctl/table.h"
#include "emulator/subdev/file.h"
#include "emulator/video/file.h"

namespace v4l2emu::ioctl {
namespace {

// A write that waits keeps a copy of its data.
constexpr size_t kMaxWaitingBytes = size_t{128} << 20;

// Clients probe and enumerate until they get one of these, so they are no news.
bool IsRoutine(int error, bool changes) {
  if (error == ENOTTY || error == EAGAIN) return true;
  return !changes && (error == EINVAL || error == ENOENT || error == ENODATA || error == ENOSPC ||
                      error == EACCES);
}

bool Gathered(const host::Needs& needs, const host::Call& call) {
  return std::equal(needs.ranges.begin(), needs.ranges.end(), call.blocks.begin(),
                    call.blocks.end(), [](const host::Range& range, const host::Block& block) {
                      return block.range == range && block.bytes.size() == range.size;
                    });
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
  device_->Opened(*this);
}

OpenFile::~OpenFile() { device_->Closed(*this); }

void OpenFile::Disconnect() {
  targets_ = {};
  subdev_.reset();
  video_.reset();
  waiting_.EndDelays();
}

host::Needs OpenFile::NeedsOf(const host::Call& call) const {
  return GatherFor(FindRow(call.request, targets_), call).Take();
}

host::Gather OpenFile::GatherFor(const Row* row, const host::Call& call) const {
  host::Gather gather(call);
  if (row == nullptr) return gather;
  const uint32_t direction = _IOC_DIR(call.request);
  const std::span<const std::byte> argument =
      gather.Array<std::byte>(call.argument, _IOC_SIZE(call.request), (direction & _IOC_WRITE) != 0,
                              (direction & _IOC_READ) != 0);
  if (row->gather != nullptr && !argument.empty()) row->gather(targets_, argument.data(), gather);
  return gather;
}

std::unique_ptr<host::Pending> OpenFile::Ioctl(host::Call call, IoctlDone done) {
  struct Progress {
    host::Call call;
    IoctlDone done;
    std::unique_ptr<trace::Entry> entry;
  };
  const Row* row = FindRow(call.request, targets_);
  const Result sound = CheckGathered(row, call);
  const uint32_t flags = row != nullptr ? row->flags : 0;
  const auto progress = std::make_shared<Progress>(Progress{std::move(call), std::move(done)});
  progress->entry = StartTrace(sound.ok() ? row : nullptr, progress->call);
  std::string_view name = row != nullptr ? row->name : "ioctl";
  // An unplugged node has no rows.
  if (!device_->plugged()) name = NameOr(progress->call.request, name);
  return Perform(name, (flags & kChanges) != 0,
                 {
                     .attempt =
                         [this, row, sound, progress](bool nonblocking) {
                           RETURN_IF_ERROR(CheckPlugged());
                           progress->call.nonblocking = nonblocking;
                           return sound.ok() ? Execute(*row, progress->call) : sound;
                         },
                     .finish =
                         [this, flags, progress](const Result& result) {
                           const bool copy_back = result.ok() || ((flags & kCopiesOnError) != 0 &&
                                                                  result.error() != ENOTTY);
                           if (progress->entry != nullptr) {
                             progress->entry->Finish(result, copy_back, progress->call);
                             FinishTrace(*progress->entry);
                           }
                           progress->done({result.error(), copy_back}, progress->call);
                         },
                     .nonblocking = progress->call.nonblocking,
                 });
}

// Front ends pass on what clients send, so this is the handlers' last line of defence.
Result OpenFile::CheckGathered(const Row* row, const host::Call& call) const {
  if (row == nullptr) return Error(ENOTTY, "the node does not have this ioctl");
  host::Gather gather = GatherFor(row, call);
  if (gather.overflowed()) {
    return Error(ENOMEM, "the call has more than %u bytes or %u pointers", host::kMaxCallBytes,
                 host::kMaxCallRanges);
  }
  if (!Gathered(std::move(gather).Take(), call))
    return Error(EFAULT, "the argument changed while it was being read");
  return Ok();
}

Result OpenFile::Execute(const Row& row, host::Call& call) {
  if (call.blocks.empty()) return row.run(row, targets_, nullptr, call);
  std::vector<std::byte>& argument = call.blocks.front().bytes;
  std::fill(argument.begin() + static_cast<ptrdiff_t>(row.input_size), argument.end(),
            std::byte{0});
  return row.run(row, targets_, argument.data(), call);
}

std::unique_ptr<host::Pending> OpenFile::Perform(std::string_view operation, bool changes,
                                                 WaitingRoom::Call call) {
  Interceptor* interceptor = device_->plugged() ? device_->environment().interceptor : nullptr;
  const Injection injection =
      interceptor != nullptr ? interceptor->Arriving(node_, operation) : Injection{};
  if (injection.error != 0) {
    changes = true;
    call.attempt = [injection](bool /*nonblocking*/) {
      return Error(injection.error, "the fault was injected");
    };
  }
  call.finish = [this, operation, changes, finish = std::move(call.finish)](const Result& result) {
    Interceptor* listener = device_->environment().interceptor;
    if (listener != nullptr && device_->plugged() && !result.waits())
      listener->Finished(node_, operation);
    Explain(ShortName(operation), changes, result);
    finish(result);
  };
  return injection.delay > host::Time::zero() ? waiting_.Park(std::move(call), injection.delay)
                                              : waiting_.Start(std::move(call));
}

std::unique_ptr<trace::Entry> OpenFile::StartTrace(const Row* row, host::Call& call) const {
  const Environment& environment = device_->environment();
  if (!environment.trace && !environment.log.Shows(host::Log::Level::kDetail)) return nullptr;
  return std::make_unique<trace::Entry>(environment.scheduler.Now(), node_, NameOf(call.request),
                                        row != nullptr ? row->decode : nullptr, call);
}

void OpenFile::FinishTrace(const trace::Entry& entry) const {
  const Environment& environment = device_->environment();
  if (environment.trace) environment.trace(entry.JsonLine());
  if (environment.log.Shows(host::Log::Level::kDetail))
    environment.log.Write(host::Log::Level::kDetail, entry.ForPeople());
}

std::unique_ptr<host::Pending> OpenFile::Read(Transfer transfer, ReadDone done) {
  const auto data = std::make_shared<std::span<const std::byte>>();
  return Perform(
      transfer.continues ? "the rest of a read" : "read", true,
      {
          .attempt = [this, transfer, data](bool nonblocking) -> Result {
            ASSIGN_OR_RETURN(video::File & file, Video(EINVAL));
            ASSIGN_OR_RETURN(*data, file.Read(transfer.size, nonblocking, transfer.continues));
            return Ok();
          },
          .finish = [data,
                     done = std::move(done)](const Result& result) { done(result.error(), *data); },
          .nonblocking = transfer.nonblocking,
      });
}

std::unique_ptr<host::Pending> OpenFile::Write(Transfer transfer, std::span<const std::byte> data,
                                               WriteDone done) {
  struct Progress {
    ~Progress() { *waiting_bytes -= copy.size(); }

    std::span<const std::byte> data;
    WriteDone done;
    std::shared_ptr<size_t> waiting_bytes;
    std::vector<std::byte> copy;
    size_t written = 0;
  };
  const auto progress =
      std::shared_ptr<Progress>(new Progress{data, std::move(done), waiting_bytes_});
  std::unique_ptr<host::Pending> parked =
      Perform(transfer.continues ? "the rest of a write" : "write", true,
              {
                  .attempt = [this, transfer, progress](bool nonblocking) -> Result {
                    ASSIGN_OR_RETURN(video::File & file, Video(EINVAL));
                    ASSIGN_OR_RETURN(progress->written,
                                     file.Write(progress->data, nonblocking, transfer.continues));
                    return Ok();
                  },
                  .finish =
                      [progress](const Result& result) {
                        progress->done(result.error(), progress->written);
                      },
                  .nonblocking = transfer.nonblocking,
              });
  if (parked == nullptr) return nullptr;
  if (*waiting_bytes_ + data.size() > kMaxWaitingBytes) {
    parked.reset();
    Explain("write", true,
            Error(ENOMEM, "more than %d MiB would wait to be written", kMaxWaitingBytes >> 20));
    progress->done(ENOMEM, 0);
    return nullptr;
  }
  progress->copy.assign(data.begin(), data.end());
  progress->data = progress->copy;
  *waiting_bytes_ += data.size();
  return parked;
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
  if (result.ok() || IsRoutine(result.error(), changes) || !log.Shows(host::Log::Level::kNotice))
    return;
  log.Write(
      host::Log::Level::kNotice,
      absl::StrFormat("\"%s\": %s fails with %s: %s", node_.title, abi::ToAbsl(operation),
                      abi::kErrors.NameOf(static_cast<uint32_t>(result.error())), result.reason()));
}

}  // namespace v4l2emu::ioctl
