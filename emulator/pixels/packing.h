// Between images and the bytes of uncompressed pixel formats.
#pragma once

#include "emulator/pixels/image.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::pixels {

// `image` is in the format's encoding, and its size is a multiple of the format's group.
void Pack(const Image& image, const PixelFormat& format, const Planes& to);

// The inverse, under the same conditions.
void Unpack(const Planes& from, const PixelFormat& format, const Image& image);

// Repeats each sample, `step` bytes apart in `from`, over a `group` of at most 2x2 pixels of an
// 8-bit grey image.
void Upsample(const Plane& from, size_t step, Size group, const Image& to);

}  // namespace v4l2emu::pixels
