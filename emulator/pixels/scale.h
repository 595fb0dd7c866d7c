// Changes the size of images.
#pragma once

#include "emulator/pixels/image.h"

namespace v4l2emu::pixels {

// Bilinear, about pixel centres. A reduction of more than 2 first halves the image, so that every
// input pixel counts. A mosaic's four kinds of sample are scaled apart from each other.
Image Scale(Image image, Size size, ImagePool& pool);

}  // namespace v4l2emu::pixels
