// A frame in a video node's buffer.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "emulator/abi/format.h"
#include "emulator/geometry/geometry.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::pixels {

struct FrameBuffer {
  struct Plane {
    std::span<uint8_t> memory;  // At least sizeimage bytes; of a compressed input, bytesused.
    uint32_t bytesperline = 0;
  };

  const PixelFormat* format = nullptr;
  Size size;
  abi::Colorimetry colorimetry;
  std::array<Plane, kMaxPlanes> planes;  // The format's memory planes.
};

}  // namespace v4l2emu::pixels
