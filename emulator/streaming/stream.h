// A video node's work between VIDIOC_STREAMON and VIDIOC_STREAMOFF.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "absl/status/status.h"
#include "emulator/buffers/buffer.h"
#include "emulator/pipeline/pipeline.h"

namespace v4l2emu::streaming {

class Port;

// Destroying a stream waits until no worker touches its buffers.
class Stream {
 public:
  explicit Stream(Port& port) : port_(port) {}
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  virtual ~Stream() = default;

  // Takes over a pipeline, at the start or after a dynamic link has changed.
  virtual void Connect(pipeline::Pipeline pipeline);
  // Comes before Pump when the client has queued a buffer.
  virtual void Queued() {}
  // Goes on with whatever was waiting for a buffer, or for a stall to end.
  virtual void Pump() = 0;

  const pipeline::Pipeline& claimed() const { return claim_->pipeline(); }

 protected:
  struct Frame {
    uint64_t number = 0;  // From 0 in each stream.
    buffers::Stamp stamp;
    buffers::Buffer* buffer = nullptr;
  };

  Port& port() const { return port_; }
  // Whether frames are counted now.
  bool Flowing() const;
  // Tells the node's hook of the coming frame, once.
  void Announce();
  // Runs `frame` for as long as `ready` holds. Faults can drop any number of frames and so take no
  // buffer; it then goes on from a timer, as it does when `frame` finds no signal and gives false.
  void RunUnpaced(const std::function<bool()>& ready, const std::function<bool()>& frame);
  // Counts a frame, and takes a buffer for it. Nothing if the frame is lost. Without
  // `sequence` the stream numbers its frames itself.
  std::optional<Frame> NextFrame(host::Time end_of_frame,
                                 std::optional<uint32_t> sequence = std::nullopt);
  // Returns the buffer to the queue, flagged as corrupt if the transfer failed.
  void Finish(Frame frame, const absl::Status& transfer);

 private:
  bool BottomFieldFirst() const;
  buffers::Stamp NextStamp(host::Time end_of_frame);
  bool DropsFrame();

  Port& port_;
  std::unique_ptr<pipeline::Claim> claim_;
  std::unique_ptr<host::Pending> retry_;
  uint64_t announced_ = 0;
  uint32_t drop_credit_ = 0;  // In percent of a frame.
  uint32_t sequence_ = 0;
  uint32_t sequence_offset_ = 0;  // Makes it wrap.
  bool complained_ = false;
};

}  // namespace v4l2emu::streaming
