#include "emulator/streaming/transfer.h"

#include <algorithm>
#include <span>
#include <utility>

#include "emulator/pixels/planes.h"
#include "emulator/pixels/stored_frame.h"

namespace v4l2emu::streaming {
namespace {

absl::Status Gone() { return absl::DataLossError("the buffer's memory is no longer there"); }

// A buffer's planes in this process's memory: mapped if they can be, or else in scratch memory.
class Access {
 public:
  Access(const buffers::Buffer& buffer, const buffers::Format& format, Scratch& scratch)
      : buffer_(buffer), frame_{format.pixel, format.size, format.colorimetry} {
    for (size_t i = 0; i < buffer.planes.size(); ++i) {
      std::span<uint8_t> bytes = memory(i).BeginAccess();
      staged_[i] = bytes.empty();
      // A client can put gigabytes before its data, so that part is never copied.
      const size_t skipped = buffer.planes[i].view.data_offset;
      if (staged_[i]) scratch[i].resize(memory(i).size() - skipped);
      bytes = staged_[i] ? scratch[i] : bytes.subspan(skipped);
      frame_.planes[i] = {bytes, format.layout[i].bytesperline};
    }
  }
  Access(const Access&) = delete;
  Access& operator=(const Access&) = delete;
  ~Access() {
    for (const buffers::Plane& plane : buffer_.planes) plane.memory->EndAccess();
  }

  const pixels::FrameBuffer& frame() const { return frame_; }

  // Fills the scratch memory.
  bool Load() const {
    for (size_t i = 0; i < buffer_.planes.size(); ++i) {
      const size_t skipped = buffer_.planes[i].view.data_offset;
      if (staged_[i] && !memory(i).Read(skipped, frame_.planes[i].memory)) return false;
    }
    return true;
  }

  bool StoreWhole(const pixels::BytesUsed& used) const {
    for (size_t i = 0; i < buffer_.planes.size(); ++i) {
      if (staged_[i] && !memory(i).Write(0, frame_.planes[i].memory.first(used[i]))) return false;
    }
    return true;
  }

  bool StoreRect(const Rect& rect) const {
    const pixels::PixelFormat& format = *frame_.format;
    const absl::StatusOr<pixels::Planes> planes =
        pixels::Locate(frame_, static_cast<uint32_t>(rect.left), static_cast<uint32_t>(rect.top));
    for (uint32_t i = 0; planes.ok() && i < pixels::PlaneCount(format); ++i) {
      const size_t holder = i < format.memory_planes ? i : 0;
      const Size extent = pixels::PlaneExtent(format, i, rect.size());
      for (size_t y = 0; staged_[holder] && y < extent.height; ++y) {
        const uint8_t* line = (*planes)[i].data + y * (*planes)[i].stride;
        const auto offset = static_cast<size_t>(line - frame_.planes[holder].memory.data());
        if (!memory(holder).Write(offset, {line, extent.width})) return false;
      }
    }
    return planes.ok();
  }

 private:
  buffers::Memory& memory(size_t plane) const { return *buffer_.planes[plane].memory; }

  const buffers::Buffer& buffer_;
  pixels::FrameBuffer frame_;
  std::array<bool, pixels::kMaxPlanes> staged_ = {};
};

}  // namespace

absl::StatusOr<pixels::BytesUsed> Painter::Paint(const pixels::Picture& picture,
                                                 const buffers::Format& format, const Rect& compose,
                                                 const Rect& padded,
                                                 const buffers::Buffer& buffer) {
  const Access access(buffer, format, scratch_);
  absl::StatusOr<pixels::BytesUsed> used =
      renderer_.Draw(picture, {access.frame(), compose, padded});
  if (!used.ok()) return used;
  // One write is much cheaper than one for each line, but only right if no line has a margin.
  const bool whole =
      format.pixel->compressed() || (padded == Rect::Of(format.size) &&
                                     format.layout == pixels::LayOut(*format.pixel, format.size));
  if (!(whole ? access.StoreWhole(*used) : access.StoreRect(padded))) return Gone();
  return used;
}

std::unique_ptr<Painter> Painters::Take() {
  const std::lock_guard lock(mutex_);
  if (idle_.empty()) return std::make_unique<Painter>();
  std::unique_ptr<Painter> painter = std::move(idle_.back());
  idle_.pop_back();
  return painter;
}

void Painters::Return(std::unique_ptr<Painter> painter) {
  const std::lock_guard lock(mutex_);
  idle_.push_back(std::move(painter));
}

bool LoadBytes(const buffers::Buffer& buffer, std::vector<uint8_t>& bytes) {
  // Longer than any layout, so that one can refuse a payload that is too long.
  constexpr uint32_t kLongestPayload = 1 << 20;
  const buffers::Plane& plane = buffer.planes.front();
  bytes.assign(std::min(plane.view.bytesused, kLongestPayload), 0);
  const std::span<uint8_t> into(bytes.data(), std::min(bytes.size(), plane.memory->size()));
  const std::span<const uint8_t> mapped = plane.memory->BeginAccess();
  if (!mapped.empty()) std::ranges::copy(mapped.first(into.size()), into.begin());
  const bool loaded = !mapped.empty() || plane.memory->Read(0, into);
  plane.memory->EndAccess();
  return loaded;
}

absl::StatusOr<pixels::BytesUsed> StoreBytes(std::span<const uint8_t> bytes,
                                             const buffers::Buffer& buffer) {
  buffers::Memory& memory = *buffer.planes.front().memory;
  if (bytes.size() > memory.size()) return Gone();
  const std::span<uint8_t> mapped = memory.BeginAccess();
  if (!mapped.empty()) std::ranges::copy(bytes, mapped.begin());
  const bool stored = !mapped.empty() || memory.Write(0, bytes);
  memory.EndAccess();
  if (!stored) return Gone();
  return pixels::BytesUsed{static_cast<uint32_t>(bytes.size())};
}

void SetBytesUsed(const absl::StatusOr<pixels::BytesUsed>& used, buffers::Buffer& buffer) {
  for (size_t i = 0; i < buffer.planes.size(); ++i) {
    buffer.planes[i].view.bytesused = used.ok() ? (*used)[i] : 0;
  }
}

absl::StatusOr<std::shared_ptr<const pixels::StoredFrame>> Fetch(const buffers::Buffer& buffer,
                                                                 const buffers::Format& format,
                                                                 Scratch& scratch) {
  const Access access(buffer, format, scratch);
  if (!access.Load()) return Gone();
  return pixels::StoreFrame(access.frame());
}

}  // namespace v4l2emu::streaming
