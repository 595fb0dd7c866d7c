// read() and write() on a video node, which stream through buffers of their own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <span>

#include "emulator/abi/result.h"
#include "emulator/buffers/buffer.h"
#include "emulator/host/scheduler.h"

namespace v4l2emu::video {

class Node;

class FileIo {
 public:
  static uint32_t BufferCount(const board::Video& spec);

  explicit FileIo(Node& node) : node_(node) {}

  // Allocates the buffers on an empty queue, and starts streaming.
  Result Start();

  // No call goes past the end of a frame, and one that `continues` never starts a frame.
  ResultOr<std::span<const std::byte>> Read(size_t size, bool continues);
  ResultOr<size_t> Write(std::span<const std::byte> data, bool continues);
  // Whether either would return at once, without a look at the queue.
  bool HoldsBuffer() const { return !held_.empty(); }

 private:
  ResultOr<std::span<std::byte>> Next(size_t size, bool continues);
  void Requeue();

  Node& node_;
  std::deque<buffers::Buffer*>
      held_;  // Those that are not queued. The first is being read or written.
  size_t position_ = 0;
  buffers::Buffer* spent_ =
      nullptr;  // Read to its end, but its last bytes may not have been copied yet.
  std::unique_ptr<host::Pending> requeue_;
};

}  // namespace v4l2emu::video
