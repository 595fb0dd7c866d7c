// Where the colour planes of an uncompressed frame lie in its buffer.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "absl/status/statusor.h"
#include "emulator/pixels/frame_buffer.h"
#include "emulator/pixels/image.h"

namespace v4l2emu::pixels {

uint32_t PlaneCount(const PixelFormat& format);
// The bytes in a line, and the lines, that `size` pixels take in a plane.
Size PlaneExtent(const PixelFormat& format, uint32_t plane, Size size);
// For chroma that follows the luma in the same memory.
uint32_t ChromaStride(const PixelFormat& format, uint32_t luma_stride);
// Rounds up.
Size WholeGroups(const PixelFormat& format, Size size);

// Fails unless the buffer has a pixel format that is drawn, and a possible size.
absl::Status CheckFormat(const FrameBuffer& buffer);

// The planes from the pixel (left, top) on, which starts a group. Fails if the buffer cannot hold
// its frame.
absl::StatusOr<Planes> Locate(const FrameBuffer& buffer, uint32_t left = 0, uint32_t top = 0);

}  // namespace v4l2emu::pixels
