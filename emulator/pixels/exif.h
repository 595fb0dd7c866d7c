// Cameras store a picture as the sensor read it, and say in EXIF data which way is up.
#pragma once

#include <string_view>

#include "emulator/pixels/image.h"

namespace v4l2emu::pixels {

// A file's EXIF data, from its TIFF header on. Empty if it has none.
std::string_view ExifOfJpeg(std::string_view file);
std::string_view ExifOfPng(std::string_view file);

// Turns and mirrors an RGB image as `exif` says. Broken data says nothing, as to any viewer.
Image Upright(const Image& image, std::string_view exif, ImagePool& pool);

}  // namespace v4l2emu::pixels
