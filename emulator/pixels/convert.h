// Changes what an image's samples mean.
#pragma once

#include <array>
#include <cstdint>

#include "emulator/pixels/image.h"

namespace v4l2emu::pixels {

// The same picture in another encoding. Raw samples change depth by shifting, as in hardware.
// Between metadata and a picture nothing carries over, and the result is black.
Image Convert(const Image& image, const Encoding& to, ImagePool& pool);

// Converts and scales, in the order that never scales a mosaic unless both ends are mosaics.
Image Fit(const Image& image, const Encoding& to, Size size, ImagePool& pool);

// The output for each 8-bit input.
using Curve = std::array<uint16_t, 256>;
// For red, green and blue. Grey follows green's.
using Curves = std::array<Curve, 3>;

// What a sensor with the encoding `to` reads from an RGB image, if it responds by `curves`.
Image Sense(const Image& rgb, const Encoding& to, const Curves& curves, ImagePool& pool);

}  // namespace v4l2emu::pixels
