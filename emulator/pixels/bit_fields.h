// Pixel formats that are described by the bits that each sample takes.
#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "emulator/pixels/image.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::pixels {

// Gives `format`, whose samples and group height are set, the layout that `text` describes: the
// fields of a group of pixels, from the first bit in memory on, with "|" between planes. A field is
// a letter, its bits, and perhaps how often it repeats: "X6 Y10 X6 Y10 | U8 V8", "Y10*4".
//
// R, G, B, Y, U and V are channels, and raw samples are Y. A letter's fields share the group's
// pixels in order; in lower case it stands for a second copy. A is all ones and X all zeros.
absl::Status SetBitFields(std::string_view text, PixelFormat& format);

// As Pack and Unpack.
void PackBitFields(const Image& image, const PixelFormat& format, const Planes& to);
void UnpackBitFields(const Planes& from, const PixelFormat& format, const Image& image);

}  // namespace v4l2emu::pixels
