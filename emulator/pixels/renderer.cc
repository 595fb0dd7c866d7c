#include "emulator/pixels/renderer.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "emulator/pixels/compose.h"
#include "emulator/pixels/convert.h"
#include "emulator/pixels/jpeg.h"
#include "emulator/pixels/kept_frame.h"
#include "emulator/pixels/packing.h"
#include "emulator/pixels/planes.h"
#include "emulator/pixels/stage_cache.h"

namespace v4l2emu::pixels {
namespace {

// All that the bytes of a frame depend on.
struct Frame {
  uint64_t picture = 0;
  const PixelFormat* format = nullptr;
  Encoding encoding;
  Rect compose;
  Rect written;  // In whole groups.

  bool operator==(const Frame&) const = default;
};

// The whole groups inside `rect`. One that the buffer's edge cuts counts as whole.
Rect GroupsInside(const Rect& rect, const FrameBuffer& buffer) {
  const Rect inside = rect.Intersect(Rect::Of(buffer.size));
  if (inside.empty()) return {};
  const auto snap = [](int32_t start, int64_t end, uint32_t edge, uint32_t group) {
    const uint32_t first = RoundUp(static_cast<uint32_t>(start), group);
    const uint32_t last =
        end == edge ? RoundUp(edge, group) : static_cast<uint32_t>(end) / group * group;
    return std::pair(static_cast<int32_t>(first), std::max(first, last) - first);
  };
  const Size group = buffer.format->group;
  const auto [left, width] = snap(inside.left, inside.right(), buffer.size.width, group.width);
  const auto [top, height] = snap(inside.top, inside.bottom(), buffer.size.height, group.height);
  return {left, top, width, height};
}

Frame Describe(uint64_t picture, const Target& target) {
  const FrameBuffer& buffer = target.buffer;
  const Rect whole = Rect::Of(buffer.size);
  const Rect compose = target.compose.empty() ? whole : target.compose;
  if (buffer.format->compressed()) return {picture, buffer.format, kJpegYuv, compose, whole};
  return {picture, buffer.format, Encoding::Of(buffer.format->samples, buffer.colorimetry), compose,
          GroupsInside(target.padded.empty() ? compose : target.padded, buffer)};
}

BytesUsed SizesOf(const FrameBuffer& buffer) {
  const PixelFormat& format = *buffer.format;
  BytesUsed used = {};
  for (uint32_t i = 0; i < PlaneCount(format); ++i) {
    const uint32_t lines = PlaneExtent(format, i, buffer.size).height;
    if (i < format.memory_planes) {
      used[i] = buffer.planes[i].bytesperline * lines;
    } else {
      used[0] += ChromaStride(format, buffer.planes[0].bytesperline) * lines;
    }
  }
  return used;
}

}  // namespace

class Renderer::Impl {
 public:
  explicit Impl(size_t memory_limit) : pool_(memory_limit) {}

  absl::StatusOr<BytesUsed> Draw(const Picture& picture, const Target& target) {
    if (absl::Status status = CheckFormat(target.buffer); !status.ok()) return status;
    pool_.Trim();
    const absl::StatusOr<uint64_t> id = stages_.Plan(picture);
    if (!id.ok()) return id.status();
    const Frame frame = Describe(*id, target);
    const bool repeated = std::exchange(frame_, frame) == frame;
    if (!repeated) {
      kept_ = {};
      jpeg_ = {};
    }
    return frame.format->compressed() ? WriteJpeg(target.buffer) : Write(target.buffer, repeated);
  }

  uint64_t stages_drawn() const { return stages_.stages_drawn(); }

 private:
  // The pixels of `frame_.written`.
  Image DrawImage() {
    const Rect& compose = frame_.compose;
    const Rect& written = frame_.written;
    if (compose.Intersect(written).empty()) return pool_.Black(frame_.encoding, written.size());
    Image image = Fit(stages_.Draw(pool_), frame_.encoding, compose.size(), pool_);
    if (!image || compose == written) return image;
    Image canvas = pool_.Black(frame_.encoding, written.size());
    if (canvas) {
      Paste(image, int64_t{compose.left} - written.left, int64_t{compose.top} - written.top,
            canvas);
    }
    return canvas;
  }

  // A moving picture goes straight into the buffer. One that stands still is kept and copied.
  absl::StatusOr<BytesUsed> Write(const FrameBuffer& buffer, bool repeated) {
    const Rect written = frame_.written.empty() ? Rect{} : frame_.written;
    const absl::StatusOr<Planes> planes =
        Locate(buffer, static_cast<uint32_t>(written.left), static_cast<uint32_t>(written.top));
    if (!planes.ok()) return planes.status();
    if (written.empty()) return SizesOf(buffer);
    if (kept_.empty()) {
      const Image image = DrawImage();
      if (!image) return OutOfMemory(buffer.size);
      // Without the memory nothing is kept, and frames are only slower.
      if (repeated) kept_ = KeptFrame(image, *frame_.format, pool_);
      if (kept_.empty()) Pack(image, *frame_.format, *planes);
    }
    if (!kept_.empty()) kept_.CopyTo(*planes);
    return SizesOf(buffer);
  }

  absl::StatusOr<BytesUsed> WriteJpeg(const FrameBuffer& buffer) {
    if (jpeg_.data == nullptr) {
      const Image image = DrawImage();
      if (!image) return OutOfMemory(buffer.size);
      absl::StatusOr<Jpeg> jpeg = EncodeJpeg(image, pool_);
      if (!jpeg.ok()) return jpeg.status();
      jpeg_ = *std::move(jpeg);
    }
    const std::span<uint8_t> out = buffer.planes[0].memory;
    if (jpeg_.size > out.size()) {
      return absl::InvalidArgumentError("a buffer of " + std::to_string(out.size()) +
                                        " bytes cannot hold a JPEG frame of " +
                                        std::to_string(jpeg_.size));
    }
    std::memcpy(out.data(), jpeg_.data.get(), jpeg_.size);
    return BytesUsed{static_cast<uint32_t>(jpeg_.size)};
  }

  ImagePool pool_;
  StageCache stages_;
  Frame frame_;
  // The bytes of `frame_`. They are never read back from a buffer, which its client may alter.
  KeptFrame kept_;
  Jpeg jpeg_;
};

Renderer::Renderer(size_t memory_limit) : impl_(std::make_unique<Impl>(memory_limit)) {}

Renderer::~Renderer() = default;

absl::StatusOr<BytesUsed> Renderer::Draw(const Picture& picture, const Target& target) {
  return impl_->Draw(picture, target);
}

uint64_t Renderer::stages_drawn() const { return impl_->stages_drawn(); }

}  // namespace v4l2emu::pixels
