#include "emulator/ioctl/ioctl_operation.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "emulator/ioctl/table.h"

namespace v4l2emu::ioctl {
namespace {

constexpr host::Log::Level kTraceLevel = host::Log::Level::kDetail;

bool Has(const Row* row, RowFlag flag) { return row != nullptr && (row->flags & flag) != 0; }

std::string_view OperationName(const OpenFile& file, const Row* row, uint32_t request) {
  if (row != nullptr) return row->name;
  // An unplugged node has no rows.
  return file.device().plugged() ? "ioctl" : NameOr(request, "ioctl");
}

}  // namespace

host::Gather GatherFor(const Row* row, const Targets& targets, const host::Call& call) {
  host::Gather gather(call);
  if (row == nullptr) return gather;
  const uint32_t direction = _IOC_DIR(call.request);
  const std::span<const std::byte> argument =
      gather.Array<std::byte>(call.argument, _IOC_SIZE(call.request), (direction & _IOC_WRITE) != 0,
                              (direction & _IOC_READ) != 0);
  if (row->gather != nullptr && !argument.empty()) row->gather(targets, argument.data(), gather);
  return gather;
}

IoctlOperation::IoctlOperation(const OpenFile& file, const Row* row, host::Call&& call,
                               File::IoctlDone&& done)
    : Operation(file, OperationName(file, row, call.request), Has(row, kChanges)),
      row_(row),
      call_(std::move(call)),
      done_(std::move(done)),
      gathered_(CheckGathered()) {
  nonblocking = call_.nonblocking;
  const Environment& environment = file.device().environment();
  if (!environment.trace && !environment.log.Shows(kTraceLevel)) return;
  entry_ = std::make_unique<trace::Entry>(environment.scheduler.Now(), file.node(),
                                          NameOf(call_.request),
                                          gathered_.ok() ? row_->decode : nullptr, call_);
}

// Front ends pass on what clients send, so this is the handlers' last line of defence.
Result IoctlOperation::CheckGathered() const {
  if (row_ == nullptr) return Error(ENOTTY, "the node does not have this ioctl");
  const host::Gather gather = GatherFor(row_, file().targets(), call_);
  if (gather.overflowed()) {
    return Error(ENOMEM, "the call has more than %u bytes or %u pointers", host::kMaxCallBytes,
                 host::kMaxCallRanges);
  }
  if (!call_.Holds(gather.needs()))
    return Error(EFAULT, "the argument changed while it was being read");
  return Ok();
}

Result IoctlOperation::Run() {
  if (!gathered_.ok()) return gathered_;
  if (call_.blocks.empty()) return row_->run(*row_, file().targets(), nullptr, call_);
  std::vector<std::byte>& argument = call_.blocks.front().bytes;
  std::fill(argument.begin() + static_cast<ptrdiff_t>(row_->input_size), argument.end(),
            std::byte{0});
  return row_->run(*row_, file().targets(), argument.data(), call_);
}

void IoctlOperation::Answer(const Result& result) {
  const bool copy_back = result.ok() || (Has(row_, kCopiesOnError) && result.error() != ENOTTY);
  if (entry_ != nullptr) {
    const Environment& environment = file().device().environment();
    entry_->Finish(result, copy_back, call_);
    if (environment.trace) environment.trace(entry_->JsonLine());
    if (environment.log.Shows(kTraceLevel)) environment.log.Write(kTraceLevel, entry_->ForPeople());
  }
  done_({result.error(), copy_back}, call_);
}

}  // namespace v4l2emu::ioctl
