// A video node's buffers and their states, by the rules of videobuf2.
#pragma once

#include <linux/videodev2.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <span>

#include "emulator/abi/result.h"
#include "emulator/board/video.h"
#include "emulator/buffers/buffer.h"

namespace v4l2emu::buffers {

class Queue {
 public:
  static constexpr uint32_t kMaxBuffers = VIDEO_MAX_FRAME;
  static constexpr uint64_t kMaxBytes = uint64_t{2} << 30;

  struct Span {
    uint32_t first = 0;
    uint32_t count = 0;
  };

  // `wake` is called when Poll or Oldest may have a new answer.
  Queue(const board::Video& spec, std::function<void()> wake);

  uint32_t count() const;
  uint32_t memory() const { return memory_; }  // V4L2_MEMORY_*, or 0 before the first buffer.
  bool streaming() const { return streaming_; }
  size_t queued() const { return incoming_.size(); }  // Those that the hardware has yet to take.
  uint64_t dequeued() const { return dequeued_; }     // Since streaming last started.

  // ENOBUFS if it has as many buffers as it can hold.
  Result CheckRoom() const;
  // Adds up to `count` buffers with adjacent indices, and no fewer than `least`.
  ResultOr<Span> Allocate(uint32_t memory, uint32_t count, uint32_t least,
                          std::span<const uint32_t> plane_sizes);
  Result Remove(Span span);
  // Cancels, and frees every buffer. Clients' mappings stay valid.
  void Clear();

  ResultOr<Buffer&> Find(uint32_t index);
  // The plane with this mmap() offset.
  ResultOr<Plane&> FindPlane(uint64_t offset);

  // The client's side.
  Result CheckHealth() const;
  void Enqueue(Buffer& buffer);
  // The buffer that Dequeue would return to the client, or why there is none.
  ResultOr<Buffer&> Oldest();
  void Dequeue();
  void Start();
  // Stops, and returns every buffer to the client. Nothing may be writing to one.
  void Cancel();
  uint32_t Poll() const;

  // The hardware's side.
  bool running() const { return running_ && !failed_; }
  bool HasWork() const { return running() && !incoming_.empty(); }
  Buffer& Take();
  void Finish(Buffer& buffer, const Stamp& stamp);
  // Makes buffer calls fail with EIO until the queue is cancelled.
  void Fail();

 private:
  Span FreeSpan(uint32_t count) const;
  uint64_t Bytes() const;
  void StartOnceFed();

  const board::Video& spec_;
  std::function<void()> wake_;
  std::array<std::unique_ptr<Buffer>, kMaxBuffers> buffers_;
  std::deque<Buffer*> incoming_;
  std::deque<Buffer*> done_;
  uint32_t memory_ = 0;
  uint64_t dequeued_ = 0;
  bool streaming_ = false;
  bool running_ = false;  // Streaming, and enough buffers have been queued.
  bool fed_ = false;      // A buffer has been queued since the queue was last cancelled.
  bool failed_ = false;
};

}  // namespace v4l2emu::buffers
