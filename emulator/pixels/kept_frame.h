// The bytes of a picture that stands still, ready to be copied into buffer after buffer.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "emulator/pixels/image.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::pixels {

class KeptFrame {
 public:
  KeptFrame() = default;
  // Takes what Pack does. The result is empty if memory has run out.
  KeptFrame(const Image& image, const PixelFormat& format, ImagePool& pool);

  bool empty() const { return memory_ == nullptr; }
  void CopyTo(const Planes& to) const;

 private:
  // Equal lines share their bytes, which then stay in the processor's cache.
  struct Lines {
    uint32_t bytes = 0;
    std::vector<const uint8_t*> starts;
  };

  static Lines LinesOf(const Plane& plane, Size extent);

  std::shared_ptr<uint8_t> memory_;
  bool large_ = false;
  std::array<Lines, kMaxPlanes> planes_;
};

}  // namespace v4l2emu::pixels
