#include "emulator/buffers/queue.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace v4l2emu::buffers {
namespace {

// An offset for mmap() is a cookie: a page for each plane that a buffer could have.
uint32_t OffsetOf(uint32_t index, size_t plane) {
  return static_cast<uint32_t>((index * VIDEO_MAX_PLANES + plane) *
                               static_cast<size_t>(getpagesize()));
}

ResultOr<std::unique_ptr<Buffer>> NewBuffer(uint32_t index, uint32_t memory,
                                            std::span<const uint32_t> plane_sizes) {
  auto buffer = std::make_unique<Buffer>();
  buffer->index = index;
  for (const uint32_t size : plane_sizes) {
    Plane plane = {.min_length = size, .view = {.length = size}};
    if (memory == V4L2_MEMORY_MMAP) {
      ASSIGN_OR_RETURN(plane.memory, Memory::Allocate(size));
      plane.view.m.mem_offset = OffsetOf(index, buffer->planes.size());
    }
    buffer->planes.push_back(std::move(plane));
  }
  return buffer;
}

}  // namespace

Queue::Queue(const board::Video& spec, std::function<void()> wake)
    : spec_(spec), wake_(std::move(wake)) {}

uint32_t Queue::count() const {
  return static_cast<uint32_t>(
      std::ranges::count_if(buffers_, [](auto& b) { return b != nullptr; }));
}

uint64_t Queue::Bytes() const {
  uint64_t bytes = 0;
  for (const std::unique_ptr<Buffer>& buffer : buffers_) {
    if (!buffer) continue;
    for (const Plane& plane : buffer->planes) bytes += plane.min_length;
  }
  return bytes;
}

// The first gap that holds `count` buffers, or else the first of the longest.
Queue::Span Queue::FreeSpan(uint32_t count) const {
  Span best;
  Span gap;
  for (uint32_t i = 0; i < kMaxBuffers && best.count < count; ++i) {
    gap = buffers_[i] ? Span{i + 1, 0} : Span{gap.first, gap.count + 1};
    if (gap.count > best.count) best = gap;
  }
  return best;
}

Result Queue::CheckRoom() const {
  if (count() < kMaxBuffers) return Ok();
  return Error(ENOBUFS, "a queue holds at most %d buffers", kMaxBuffers);
}

ResultOr<Queue::Span> Queue::Allocate(uint32_t memory, uint32_t count, uint32_t least,
                                      std::span<const uint32_t> plane_sizes) {
  RETURN_IF_ERROR(CheckRoom());
  Span span = FreeSpan(std::max(count, least));
  if (this->count() != 0 && memory != memory_) {
    return Error(EINVAL, "the queue's buffers have memory type %d, not %d", memory_, memory);
  }
  const uint64_t each = std::accumulate(plane_sizes.begin(), plane_sizes.end(), uint64_t{0});
  if (each == 0) return Error(EINVAL, "the format's sizeimage is 0");
  span.count = static_cast<uint32_t>(std::min<uint64_t>(span.count, (kMaxBytes - Bytes()) / each));
  if (span.count < std::max(least, 1U)) {
    return Error(ENOMEM, "buffers of %d bytes would take the queue past its limit of %d MiB", each,
                 kMaxBytes >> 20);
  }

  std::vector<std::unique_ptr<Buffer>> added(span.count);
  for (uint32_t i = 0; i < span.count; ++i) {
    ASSIGN_OR_RETURN(added[i], NewBuffer(span.first + i, memory, plane_sizes));
  }
  std::ranges::move(added, buffers_.begin() + span.first);
  memory_ = memory;
  return span;
}

Result Queue::Remove(Span span) {
  if (span.count > count() || span.first > kMaxBuffers - span.count) {
    return Error(EINVAL, "there are not %d buffers from index %d", span.count, span.first);
  }
  for (uint32_t i = span.first; i < span.first + span.count; ++i) {
    ASSIGN_OR_RETURN(const Buffer& buffer, Find(i));
    if (buffer.state != Buffer::State::kDequeued) return Error(EBUSY, "buffer %d is queued", i);
  }
  for (uint32_t i = span.first; i < span.first + span.count; ++i) buffers_[i].reset();
  return Ok();
}

void Queue::Clear() {
  Cancel();
  buffers_ = {};
  memory_ = 0;
}

ResultOr<Buffer&> Queue::Find(uint32_t index) {
  if (index >= kMaxBuffers || !buffers_[index])
    return Error(EINVAL, "there is no buffer %d", index);
  return *buffers_[index];
}

ResultOr<Plane&> Queue::FindPlane(uint64_t offset) {
  if (memory_ != V4L2_MEMORY_MMAP) return Error(EINVAL, "the queue has no MMAP buffers");
  for (const std::unique_ptr<Buffer>& buffer : buffers_) {
    if (!buffer) continue;
    for (Plane& plane : buffer->planes) {
      if (plane.view.m.mem_offset == offset) return plane;
    }
  }
  return Error(EINVAL, "no plane has the offset %#x", offset);
}

Result Queue::CheckHealth() const {
  return failed_ ? Error(EIO, "the queue has failed; STREAMOFF clears that") : Ok();
}

void Queue::Enqueue(Buffer& buffer) {
  buffer.state = Buffer::State::kQueued;
  incoming_.push_back(&buffer);
  if (!std::exchange(fed_, true) && streaming_) wake_();
  StartOnceFed();
}

ResultOr<Buffer&> Queue::Oldest() {
  if (!streaming_) return Error(EINVAL, "the queue is not streaming");
  RETURN_IF_ERROR(CheckHealth());
  if (done_.empty()) return WouldBlock(EAGAIN, "no buffer is done");
  return *done_.front();
}

void Queue::Dequeue() {
  done_.front()->state = Buffer::State::kDequeued;
  done_.pop_front();
  ++dequeued_;
}

void Queue::Start() {
  streaming_ = true;
  dequeued_ = 0;
  StartOnceFed();
  wake_();
}

void Queue::StartOnceFed() {
  if (streaming_ && incoming_.size() >= spec_.min_queued_buffers) running_ = true;
}

void Queue::Cancel() {
  for (const std::unique_ptr<Buffer>& buffer : buffers_) {
    if (!buffer) continue;
    buffer->state = Buffer::State::kDequeued;
    buffer->prepared = false;
  }
  incoming_.clear();
  done_.clear();
  // An idle queue wakes nobody, or a poll() that fails to start read() would never rest.
  if (streaming_) wake_();
  streaming_ = running_ = fed_ = failed_ = false;
}

uint32_t Queue::Poll() const {
  if (!streaming_ || failed_ || (!spec_.output && !fed_)) return POLLERR;
  if (done_.empty()) return 0;
  return spec_.output ? POLLOUT | POLLWRNORM : POLLIN | POLLRDNORM;
}

Buffer& Queue::Take() {
  Buffer& buffer = *incoming_.front();
  incoming_.pop_front();
  return buffer;
}

void Queue::Finish(Buffer& buffer, const Stamp& stamp) {
  buffer.stamp = stamp;
  buffer.state = Buffer::State::kDone;
  buffer.prepared = false;
  done_.push_back(&buffer);
  wake_();
}

void Queue::Fail() {
  failed_ = true;
  wake_();
}

}  // namespace v4l2emu::buffers
