// Pixels between two stages, and the memory that they take.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <vector>

#include "absl/status/status.h"
#include "emulator/geometry/geometry.h"
#include "emulator/pixels/encoding.h"

namespace v4l2emu::pixels {

// Test scenes are mostly equal lines. In a mosaic, those are this far apart.
inline constexpr uint32_t kLinePeriod = 2;

struct Plane {
  uint8_t* data = nullptr;
  size_t stride = 0;  // In bytes.

  template <typename Sample = uint8_t>
  Sample* Row(size_t y) const {
    return reinterpret_cast<Sample*>(data + y * stride);
  }
  // Whether the first `bytes` of line `y` equal those of the line kLinePeriod above it.
  bool Repeats(size_t y, size_t bytes) const {
    return y >= kLinePeriod && std::memcmp(Row(y - kLinePeriod), Row(y), bytes) == 0;
  }
  // As libyuv takes it.
  int pitch() const { return static_cast<int>(stride); }
};

using Planes = std::array<Plane, 3>;

// Copies `extent.height` lines of `extent.width` bytes.
void CopyPlane(const Plane& from, const Plane& to, Size extent);

// A view of shared pixels, with a full-size plane for each channel. Only the function that makes an
// image writes to it. A null image means that memory ran out; every operation passes that on.
class Image {
 public:
  Image() = default;
  Image(const Encoding& encoding, Size size, const Planes& planes, std::shared_ptr<void> owner);

  explicit operator bool() const { return owner_ != nullptr; }
  const Encoding& encoding() const { return encoding_; }
  Size size() const { return size_; }
  uint32_t width() const { return size_.width; }
  uint32_t height() const { return size_.height; }
  const Plane& plane(size_t index) const { return planes_[index]; }

  // `rect` lies inside the image.
  Image Crop(const Rect& rect) const;
  // The same samples with another meaning, of the same depth and number of planes.
  Image As(const Encoding& encoding) const;
  // One plane as a grey image.
  Image Channel(size_t index) const;
  // An 8-bit grey image as RGB.
  Image GreyAsRgb() const;

  void FillBlack() const;
  // `source` has this image's size, depth and number of planes.
  void CopyFrom(const Image& source) const;

 private:
  Encoding encoding_;
  Size size_;
  Planes planes_;
  std::shared_ptr<void> owner_;
};

// Hands out images, and uses the memory of dead ones again: fresh memory costs a page fault every
// 4 KiB, which is more than drawing it does. Images may outlive their pool.
class ImagePool {
 public:
  explicit ImagePool(size_t limit = SIZE_MAX) : limit_(limit) {}

  // With undefined pixels. Null if the size is empty or too large, or passes the limit.
  Image New(const Encoding& encoding, Size size);
  Image Black(const Encoding& encoding, Size size);
  // Null if it passes the limit.
  std::shared_ptr<uint8_t> Allocate(size_t bytes);

  // Frees the memory that nothing has used since the last call.
  void Trim();

 private:
  struct Block {
    std::shared_ptr<uint8_t> memory;
    size_t bytes = 0;
    bool used_lately = true;

    bool spare() const { return memory.use_count() == 1; }
  };

  size_t Total() const;

  size_t limit_;
  std::vector<Block> blocks_;
};

// The error that a null image stands for.
absl::Status OutOfMemory(Size size);

}  // namespace v4l2emu::pixels
