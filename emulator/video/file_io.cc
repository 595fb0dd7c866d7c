#include "emulator/video/file_io.h"

#include <algorithm>
#include <utility>

#include "emulator/video/node.h"

namespace v4l2emu::video {

uint32_t FileIo::BufferCount(const board::Video& spec) { return std::max(spec.min_buffers, 2U); }

Result FileIo::Start() {
  const buffers::Format& format = node_.config().format();
  if (format.planes() != 1) {
    return Error(EBUSY, "%s has %d planes in memory, and read() and write() carry one",
                 format.pixel->name, format.planes());
  }
  const uint32_t count = BufferCount(node_.spec());
  RETURN_IF_ERROR(
      node_.queue().Allocate(V4L2_MEMORY_MMAP, count, count, node_.PlaneSizes()).result());
  for (uint32_t i = 0; i < count; ++i) {
    ASSIGN_OR_RETURN(buffers::Buffer & buffer, node_.queue().Find(i));
    if (node_.spec().output) {
      held_.push_back(&buffer);
    } else {
      node_.Enqueue(buffer);
    }
  }
  return node_.StreamOn();
}

// The next bytes of the current frame.
ResultOr<std::span<std::byte>> FileIo::Next(size_t size, bool continues) {
  if (continues && position_ == 0) return std::span<std::byte>();
  if (held_.empty()) {
    ASSIGN_OR_RETURN(buffers::Buffer & buffer, node_.queue().Oldest());
    node_.queue().Dequeue();
    held_.push_back(&buffer);
  }
  buffers::Plane& plane = held_.front()->planes.front();
  const std::span<uint8_t> memory = plane.memory->BeginAccess();
  if (memory.empty()) return Error(ENOMEM, "cannot map a buffer of %d bytes", plane.view.length);
  const size_t end = node_.spec().output ? plane.view.length : plane.view.bytesused;
  const std::span<uint8_t> bytes = memory.subspan(position_, std::min(size, end - position_));
  position_ += bytes.size();
  if (position_ == end) {
    plane.view.bytesused = static_cast<uint32_t>(end);
    position_ = 0;
    spent_ = held_.front();
    held_.pop_front();
  }
  return std::as_writable_bytes(bytes);
}

void FileIo::Requeue() {
  if (spent_ != nullptr) node_.Enqueue(*std::exchange(spent_, nullptr));
}

ResultOr<std::span<const std::byte>> FileIo::Read(size_t size, bool continues) {
  Requeue();
  ASSIGN_OR_RETURN(const std::span<const std::byte> bytes, Next(size, continues));
  if (spent_ != nullptr) requeue_ = node_.context().scheduler.Soon([this] { Requeue(); });
  return bytes;
}

ResultOr<size_t> FileIo::Write(std::span<const std::byte> data, bool continues) {
  RETURN_IF_ERROR(node_.queue().CheckHealth());
  ASSIGN_OR_RETURN(const std::span<std::byte> bytes, Next(data.size(), continues));
  std::ranges::copy(data.first(bytes.size()), bytes.begin());
  Requeue();
  return bytes.size();
}

}  // namespace v4l2emu::video
