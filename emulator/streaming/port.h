// The hardware's side of a video node: its configuration, its queue, and the stream between them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "emulator/abi/result.h"
#include "emulator/buffers/queue.h"
#include "emulator/events/source.h"
#include "emulator/pipeline/node_config.h"
#include "emulator/pipeline/pipeline.h"
#include "emulator/pixels/picture.h"
#include "emulator/streaming/context.h"
#include "emulator/streaming/faults.h"

namespace v4l2emu::streaming {

class Stream;

class Port {
 public:
  // The counts start at each STREAMON.
  struct Status {
    bool streaming = false;
    uint64_t frames = 0;
    uint64_t dropped = 0;    // For want of a buffer, or by a fault.
    uint64_t delivered = 0;  // Dequeued, or taken by read().
    uint32_t buffers = 0;
    uint32_t pixel_format = 0;
    Size size;
  };

  // `wake` is the queue's.
  Port(Context& context, size_t entity, std::function<void()> wake);
  Port(const Port&) = delete;
  Port& operator=(const Port&) = delete;

  Context& context() const { return context_; }
  size_t entity() const { return config_.entity(); }
  // Both are those of the queue's buffer type.
  const board::Video& spec() const { return active_->spec(); }
  pipeline::NodeConfig& config() { return *active_; }
  const pipeline::NodeConfig& config() const { return *active_; }
  // Null unless the node has this buffer type.
  pipeline::NodeConfig* ConfigFor(uint32_t type);
  // Gives the queue the node's other buffer type, if `type` is that.
  Result ChooseType(uint32_t type);
  buffers::Queue& queue() { return queue_; }
  const buffers::Queue& queue() const { return queue_; }
  events::Source& events() { return events_; }
  // Prefixes the entity's name.
  void Log(host::Log::Level level, const std::string& message) const;

  // Ends the preparation of a parameter buffer, after which its client may change it to no effect.
  Result CopyParameters(buffers::Buffer& buffer) const;
  void Enqueue(buffers::Buffer& buffer);
  // Raises V4L2_EVENT_FRAME_SYNC if the node has it.
  void FrameStarted(uint32_t sequence);
  // Lets the stream go on with whatever it was waiting for.
  void Pump();
  void LinkChanged();
  // Unpaced timestamps run ahead of the clock, and a new stream's must not go back.
  host::Time EarliestFrame() const;

  // The last frame that the node captured or sent, even after it has stopped. Null before the
  // first.
  const std::shared_ptr<const pixels::Picture>& shown() const { return shown_; }
  void set_shown(std::shared_ptr<const pixels::Picture> picture) { shown_ = std::move(picture); }
  Status status() const;

  // Disturbances.
  Faults& faults() { return faults_; }
  // While stalled, no frames come and none is counted.
  void SetStalled(bool stalled);
  bool stalled() const { return stalled_; }
  // Forgets every disturbance that is still to come, and the wrapped timestamps.
  void ClearFaults();
  // Buffer calls give EIO, and poll() POLLERR, until STREAMOFF.
  Result FailQueue();
  // The next frame is numbered 2^32 - 4.
  void WrapSequence() { wrap_sequence_ = true; }
  // Timestamps pass 2^31 seconds, where a 32-bit time_t wraps, 16 seconds from now.
  void WrapTimestamps();
  // Calls `hook` before each frame, counted from 0 at STREAMON, is begun at its sources or judged
  // by the faults. It may change anything but links and queues.
  void OnFrameStart(std::function<void(uint64_t frame)> hook) { frame_hook_ = std::move(hook); }

 protected:
  ~Port();

  // Takes a pipeline that has been validated.
  void Start(pipeline::Pipeline pipeline);
  void Stop();
  bool started() const { return stream_ != nullptr; }

 private:
  friend class Stream;

  void PumpSoon();

  Context& context_;
  pipeline::NodeConfig config_;
  std::optional<pipeline::NodeConfig> metadata_;
  pipeline::NodeConfig* active_ = &config_;
  buffers::Queue queue_;
  events::Source events_;
  std::shared_ptr<const pixels::Picture> shown_;

  Faults faults_;
  bool stalled_ = false;
  bool wrap_sequence_ = false;
  host::Time timestamp_offset_ = {};
  std::function<void(uint64_t)> frame_hook_;
  uint64_t frames_ = 0;
  uint64_t dropped_ = 0;
  host::Time last_frame_ = {};

  std::unique_ptr<Stream> stream_;
  std::unique_ptr<host::Pending> pump_;
};

}  // namespace v4l2emu::streaming
