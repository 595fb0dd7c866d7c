// One video node: its configuration, its queue, and the stream that serves them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/controls/handler.h"
#include "emulator/events/source.h"
#include "emulator/pixels/picture.h"
#include "emulator/video/config.h"
#include "emulator/video/faults.h"
#include "emulator/video/queue.h"
#include "emulator/video/shared.h"

namespace v4l2emu::video {

class File;
class FileIo;
class Stream;

class Node {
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

  Node(Shared& shared, size_t entity);
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  ~Node();

  Shared& shared() const { return shared_; }
  size_t entity() const { return entity_; }
  const board::Video& spec() const { return spec_; }
  Config& config() { return config_; }
  const Config& config() const { return config_; }
  Queue& queue() { return queue_; }
  const Queue& queue() const { return queue_; }
  controls::Handler& controls() { return controls_; }
  events::Source& events() { return events_; }
  // Prefixes the entity's name.
  void Log(host::Log::Level level, const std::string& message) const;

  void Opened(const File& file) { files_.insert(&file); }
  void Closed(const File& file);

  // The file that allocates buffers owns the queue, until it frees them or closes.
  Result CheckOwner(const File& file) const;
  void set_owner(const File* file) { owner_ = file; }
  // Null unless read() or write() is streaming.
  FileIo* file_io() { return file_io_.get(); }
  // Starts that unless it is running.
  ResultOr<FileIo&> UseFileIo(const File& file);

  // While this holds, the size of a frame cannot change. As in videobuf2, it lasts until
  // REQBUFS frees the queue, even if REMOVE_BUFS has emptied it.
  bool HasBuffers() const { return queue_.memory() != 0; }
  // The sizeimage of each plane.
  std::vector<uint32_t> PlaneSizes() const;
  void Enqueue(Buffer& buffer);
  Result StreamOn();
  void StreamOff();
  // Stops, frees the buffers and gives up the queue, as closing its owner does.
  void Release();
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

 private:
  friend class Stream;

  void PumpSoon();

  Shared& shared_;
  size_t entity_;
  const board::Video& spec_;
  controls::Handler controls_;
  events::Source events_;
  std::set<const File*> files_;
  const File* owner_ = nullptr;
  Config config_;
  Queue queue_;
  std::shared_ptr<const pixels::Picture> shown_;

  Faults faults_;
  bool stalled_ = false;
  bool wrap_sequence_ = false;
  host::Time timestamp_offset_ = {};
  std::function<void(uint64_t)> frame_hook_;
  uint64_t frames_ = 0;
  uint64_t dropped_ = 0;
  host::Time last_frame_ = {};

  std::unique_ptr<FileIo> file_io_;
  std::unique_ptr<Stream> stream_;
  std::unique_ptr<host::Pending> pump_;
};

}  // namespace v4l2emu::video
