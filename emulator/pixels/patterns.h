// Pictures that come from arithmetic: a sensor's test patterns. The built-in scenes share them.
#pragma once

#include <cstdint>

#include "emulator/pixels/image.h"
#include "emulator/pixels/picture.h"

namespace v4l2emu::pixels {

// In RGB. Only noise depends on the frame.
Image DrawPattern(TestPattern pattern, Size size, uint64_t frame, ImagePool& pool);

}  // namespace v4l2emu::pixels
