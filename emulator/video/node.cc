#include "emulator/video/node.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "emulator/video/capture_stream.h"
#include "emulator/video/file.h"
#include "emulator/video/file_io.h"
#include "emulator/video/output_stream.h"
#include "emulator/video/pipeline.h"
#include "emulator/video/validation.h"

namespace v4l2emu::video {

Node::Node(Shared& shared, size_t entity)
    : shared_(shared),
      entity_(entity),
      spec_(shared.entity(entity).video.value()),
      controls_(shared.entity(entity).controls),
      config_(shared, entity),
      queue_(spec_, [this] { std::ranges::for_each(files_, &File::Wake); }) {
  if (!spec_.plain) return;
  for (const size_t subdev : SubdevsOf(shared, entity)) {
    controls_.Inherit(shared.subdevs[subdev]->controls());
    events_.Inherit(shared.subdevs[subdev]->events());
  }
}

Node::~Node() = default;

void Node::Log(host::Log::Level level, const std::string& message) const {
  shared_.log.Write(level, absl::StrCat("\"", shared_.entity(entity_).name, "\": ", message));
}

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
  const Format& format = config_.format();
  std::vector<uint32_t> sizes;
  for (size_t i = 0; i < format.planes(); ++i) sizes.push_back(format.layout[i].sizeimage);
  return sizes;
}

void Node::Enqueue(Buffer& buffer) {
  queue_.Enqueue(buffer);
  Pump();
}

Result Node::StreamOn() {
  if (queue_.streaming()) return Ok();
  if (queue_.count() < std::max(spec_.min_queued_buffers, 1U)) {
    return Error(EINVAL, "the queue has %d buffers, and needs %d", queue_.count(),
                 std::max(spec_.min_queued_buffers, 1U));
  }
  RETURN_IF_ERROR(config_.DrivePipeline());
  Pipeline pipeline(shared_, entity_);
  if (spec_.sharing_error != 0 && pipeline.IsInUse(shared_)) {
    return Error(spec_.sharing_error, "another node is streaming from the same pipeline");
  }
  RETURN_IF_ERROR(Validate(shared_, pipeline));

  if (spec_.output) {
    stream_ = std::make_unique<OutputStream>(*this);
  } else {
    stream_ = std::make_unique<CaptureStream>(*this);
  }
  stream_->Connect(std::move(pipeline));
  controls_.SetStreaming(true);
  frames_ = dropped_ = 0;
  queue_.Start();
  Pump();
  return Ok();
}

void Node::StreamOff() {
  stream_.reset();
  controls_.SetStreaming(false);
  queue_.Cancel();
}

void Node::Release() {
  StreamOff();
  file_io_.reset();
  queue_.Clear();
  owner_ = nullptr;
}

void Node::Pump() {
  if (stream_ != nullptr) stream_->Pump();
}

// For callers that may themselves be running inside Pump, through the frame hook.
void Node::PumpSoon() {
  pump_ = shared_.scheduler.Soon([this] { Pump(); });
}

void Node::LinkChanged() {
  if (stream_ == nullptr) return;
  PumpSoon();
  Pipeline pipeline(shared_, entity_);
  if (pipeline.pads == stream_->claimed().pads && pipeline.streams == stream_->claimed().streams)
    return;
  // The kernel does not validate a dynamic link again, so the stream goes on regardless.
  if (const Result result = Validate(shared_, pipeline); !result.ok()) {
    Log(host::Log::Level::kNotice, "a link changed while streaming, and now " + result.reason());
  }
  stream_->Connect(std::move(pipeline));
}

host::Time Node::EarliestFrame() const { return std::max(shared_.scheduler.Now(), last_frame_); }

Node::Status Node::status() const {
  const Format& format = config_.format();
  return {queue_.streaming(),   frames_,    dropped_, queue_.dequeued(), queue_.count(),
          format.pixel->fourcc, format.size};
}

void Node::SetStalled(bool stalled) {
  stalled_ = stalled;
  PumpSoon();
}

Result Node::FailQueue() {
  if (!queue_.streaming()) return Error(EINVAL, "the queue is not streaming");
  queue_.Fail();
  return Ok();
}

void Node::ClearFaults() {
  faults_ = {};
  wrap_sequence_ = false;
  timestamp_offset_ = {};
  SetStalled(false);
}

void Node::WrapTimestamps() {
  timestamp_offset_ = std::chrono::seconds((int64_t{1} << 31) - 16) - EarliestFrame();
}

}  // namespace v4l2emu::video
