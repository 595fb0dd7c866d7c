#include "emulator/ioctl/transfer_operations.h"

#include <utility>

#include "emulator/video/file.h"

namespace v4l2emu::ioctl {
namespace {

constexpr size_t kMaxWaitingBytes = size_t{128} << 20;

}  // namespace

ReadOperation::ReadOperation(const OpenFile& file, Transfer transfer, File::ReadDone done)
    : Operation(file, transfer.continues ? "the rest of a read" : "read", /*changes=*/true),
      transfer_(transfer),
      done_(std::move(done)) {
  nonblocking = transfer.nonblocking;
}

Result ReadOperation::Run() {
  ASSIGN_OR_RETURN(video::File & video, file().Video(EINVAL));
  ASSIGN_OR_RETURN(data_, video.Read(transfer_.size, transfer_.continues));
  return Ok();
}

WriteOperation::WriteOperation(const OpenFile& file, Transfer transfer,
                               std::span<const std::byte> data, size_t& waiting_bytes,
                               File::WriteDone done)
    : Operation(file, transfer.continues ? "the rest of a write" : "write", /*changes=*/true),
      transfer_(transfer),
      data_(data),
      waiting_bytes_(waiting_bytes),
      done_(std::move(done)) {
  nonblocking = transfer.nonblocking;
}

Result WriteOperation::Run() {
  ASSIGN_OR_RETURN(video::File & video, file().Video(EINVAL));
  ASSIGN_OR_RETURN(written_, video.Write(data_, transfer_.continues));
  return Ok();
}

Result WriteOperation::Settle() {
  if (waiting_bytes_ + data_.size() > kMaxWaitingBytes)
    return Error(ENOMEM, "more than %d MiB would wait to be written", kMaxWaitingBytes >> 20);
  copy_.assign(data_.begin(), data_.end());
  data_ = copy_;
  waiting_bytes_ += copy_.size();
  return Ok();
}

void WriteOperation::Answer(const Result& result) {
  // Now, since the count is the file's, which may be gone after the answer.
  DropCopy();
  done_(result.error(), written_);
}

void WriteOperation::DropCopy() {
  if (!copy_.empty()) waiting_bytes_ -= std::exchange(copy_, {}).size();
}

}  // namespace v4l2emu::ioctl
