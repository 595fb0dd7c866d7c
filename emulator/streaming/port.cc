#include "emulator/streaming/port.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "emulator/pipeline/validation.h"
#include "emulator/streaming/capture_stream.h"
#include "emulator/streaming/engine.h"
#include "emulator/streaming/output_stream.h"

namespace v4l2emu::streaming {

Port::Port(Context& context, size_t entity, std::function<void()> wake)
    : context_(context),
      config_(context.hardware, entity, context.hardware.entity(entity).video.value()),
      queue_(spec(), std::move(wake)) {
  if (spec().as_metadata) metadata_.emplace(context.hardware, entity, *spec().as_metadata);
  context.ports[entity] = this;
  context.hardware.nodes[entity] = &config_;
  if (context.hardware.entity(entity).frame_sync) events_.Offer(V4L2_EVENT_FRAME_SYNC);
  if (context.hardware.entity(entity).event_ioctls) events_.Offer(V4L2_EVENT_CTRL);
}

Port::~Port() = default;

pipeline::NodeConfig* Port::ConfigFor(uint32_t type) {
  if (type == buffers::BufferType(config_.spec())) return &config_;
  return metadata_ && type == V4L2_BUF_TYPE_META_CAPTURE ? &*metadata_ : nullptr;
}

Result Port::ChooseType(uint32_t type) {
  pipeline::NodeConfig* config = ConfigFor(type);
  if (config == nullptr || config == active_) return Ok();
  if (queue_.memory() != 0) return Error(EBUSY, "the queue has buffers of the other type");
  context_.hardware.nodes[entity()] = active_ = config;
  return Ok();
}

void Port::Log(host::Log::Level level, const std::string& message) const {
  context_.log.Write(level,
                     absl::StrCat("\"", context_.hardware.entity(entity()).name, "\": ", message));
}

Result Port::CopyParameters(buffers::Buffer& buffer) const {
  if (!spec().opaque || !spec().output) return Ok();
  Result result =
      LoadBytes(buffer, buffer.parameters)
          ? isp::FindParameterLayout(config_.format().pixel->fourcc)->check(buffer.parameters)
          : Error(EFAULT, "its memory cannot be read");
  if (result.ok()) return result;
  buffer.prepared = false;
  return Error(result.error(), "buffer %d: %s", buffer.index, result.reason());
}

void Port::Enqueue(buffers::Buffer& buffer) {
  queue_.Enqueue(buffer);
  if (stream_ != nullptr) stream_->Queued();
  Pump();
}

void Port::FrameStarted(uint32_t sequence) {
  v4l2_event event = {.type = V4L2_EVENT_FRAME_SYNC};
  event.u.frame_sync.frame_sequence = sequence;
  events_.Raise(event);
}

void Port::Start(pipeline::Pipeline pipeline) {
  if (const std::optional<size_t> engine = spec().engine) {
    stream_ = std::make_unique<EngineStream>(*this, Engine::Of(context_, *engine));
  } else if (spec().output) {
    stream_ = std::make_unique<OutputStream>(*this);
  } else {
    stream_ = std::make_unique<CaptureStream>(*this);
  }
  stream_->Connect(std::move(pipeline));
  frames_ = dropped_ = 0;
  queue_.Start();
  Pump();
}

void Port::Stop() {
  stream_.reset();
  queue_.Cancel();
}

void Port::Pump() {
  if (stream_ != nullptr) stream_->Pump();
}

// For callers that may themselves be running inside Pump, through the frame hook.
void Port::PumpSoon() {
  pump_ = context_.scheduler.Soon([this] { Pump(); });
}

void Port::LinkChanged() {
  if (stream_ == nullptr) return;
  PumpSoon();
  pipeline::Pipeline pipeline(context_.hardware, entity());
  if (pipeline.pads == stream_->claimed().pads && pipeline.streams == stream_->claimed().streams)
    return;
  // The kernel does not validate a dynamic link again, so the stream goes on regardless.
  if (const Result result = Validate(context_.hardware, pipeline); !result.ok()) {
    Log(host::Log::Level::kNotice, "a link changed while streaming, and now " + result.reason());
  }
  stream_->Connect(std::move(pipeline));
}

host::Time Port::EarliestFrame() const { return std::max(context_.scheduler.Now(), last_frame_); }

Port::Status Port::status() const {
  const buffers::Format& format = config().format();
  return {queue_.streaming(),   frames_,    dropped_, queue_.dequeued(), queue_.count(),
          format.pixel->fourcc, format.size};
}

void Port::SetStalled(bool stalled) {
  stalled_ = stalled;
  PumpSoon();
}

Result Port::FailQueue() {
  if (!queue_.streaming()) return Error(EINVAL, "the queue is not streaming");
  queue_.Fail();
  return Ok();
}

void Port::ClearFaults() {
  faults_ = {};
  wrap_sequence_ = false;
  timestamp_offset_ = {};
  SetStalled(false);
}

void Port::WrapTimestamps() {
  timestamp_offset_ = std::chrono::seconds((int64_t{1} << 31) - 16) - EarliestFrame();
}

}  // namespace v4l2emu::streaming
