#include "emulator/video/node.h"

#include <algorithm>
#include <utility>

#include "emulator/pipeline/pipeline.h"
#include "emulator/pipeline/validation.h"
#include "emulator/video/file.h"
#include "emulator/video/file_io.h"

namespace v4l2emu::video {

Node::Node(streaming::Context& context, size_t entity, Priorities& priorities)
    : Port(context, entity, [this] { std::ranges::for_each(files_, &File::Wake); }),
      priorities_(priorities),
      controls_(hardware().entity(entity).controls) {
  if (!spec().plain && !spec().forward_events) return;
  for (const size_t subdev : SubdevsOf(hardware(), entity)) {
    if (spec().plain) controls_.Inherit(hardware().subdevs[subdev]->controls());
    events().Inherit(hardware().subdevs[subdev]->events());
  }
}

Node::~Node() = default;

void Node::Closed(const File& file) {
  files_.erase(&file);
  if (owner_ == &file) Release();
}

Result Node::CheckOwner(const File& file) const {
  if (owner_ == nullptr || owner_ == &file) return Ok();
  return Error(EBUSY, "another open file owns the queue");
}

ResultOr<FileIo&> Node::UseFileIo(const File& file) {
  RETURN_IF_ERROR(CheckOwner(file));
  if (file_io_ != nullptr) return *file_io_;
  if (HasBuffers()) {
    return Error(EBUSY, "the queue has buffers for streaming I/O");
  }
  file_io_ = std::make_unique<FileIo>(*this);
  if (Result result = file_io_->Start(); !result.ok()) {
    Release();
    return result;
  }
  owner_ = &file;
  return *file_io_;
}

std::vector<uint32_t> Node::PlaneSizes() const {
  const buffers::Format& format = config().format();
  std::vector<uint32_t> sizes;
  const pixels::Layout layout =
      unadjusted_ && !spec().metadata ? buffers::FromKernel(*unadjusted_).layout : format.layout;
  for (size_t i = 0; i < format.planes(); ++i) sizes.push_back(layout[i].sizeimage);
  return sizes;
}

Result Node::StreamOn() {
  if (queue().streaming()) return Ok();
  if (queue().count() < std::max(spec().min_queued_buffers, 1U)) {
    return Error(EINVAL, "the queue has %d buffers, and needs %d", queue().count(),
                 std::max(spec().min_queued_buffers, 1U));
  }
  // write() has no later call that could report a fault.
  if (queue().queued() >= spec().min_queued_buffers || file_io_ != nullptr) return StartHardware();
  queue().Start();
  return Ok();
}

Result Node::Submit(buffers::Buffer& buffer) {
  if (queue().streaming() && !started() && queue().queued() + 1 >= spec().min_queued_buffers) {
    RETURN_IF_ERROR(StartHardware());
  }
  Enqueue(buffer);
  return Ok();
}

Result Node::StartHardware() {
  if (unadjusted_ && !spec().metadata &&
      buffers::FromKernel(spec(), *unadjusted_) != config().format()) {
    return Error(EPIPE, "S_FMT came while there were buffers; free them, and set the format again");
  }
  RETURN_IF_ERROR(config().DrivePipeline());
  pipeline::Pipeline pipeline(hardware(), entity());
  const int sharing_error = hardware().entity(entity()).errors.For("sharing", 0);
  if (sharing_error != 0 && pipeline.IsInUse(hardware())) {
    return Error(sharing_error, "another node is streaming from the same pipeline");
  }
  RETURN_IF_ERROR(Validate(hardware(), pipeline));

  controls_.SetStreaming(true);
  Start(std::move(pipeline));
  return Ok();
}

void Node::StreamOff() {
  Stop();
  controls_.SetStreaming(false);
}

void Node::Release() {
  StreamOff();
  file_io_.reset();
  queue().Clear();
  owner_ = nullptr;
}

}  // namespace v4l2emu::video
