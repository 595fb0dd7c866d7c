// What a block does to its inputs: crop, scale, compose and convert.
#pragma once

#include <span>

#include "emulator/pixels/image.h"
#include "emulator/pixels/picture.h"

namespace v4l2emu::pixels {

// The part of the canvas that reaches the output.
Rect Window(const Composition& composition);

// Whether any of the layer is in the window. The others need not be drawn.
bool Shows(const Layer& layer, const Rect& window);

// `inputs` has an image for each layer that shows.
Image Compose(const Composition& composition, std::span<const Image> inputs, const Encoding& to,
              Size size, ImagePool& pool);

// Draws `image`, whose corner lies at (left, top) of `canvas`, where the two overlap.
void Paste(const Image& image, int64_t left, int64_t top, const Image& canvas);

}  // namespace v4l2emu::pixels
