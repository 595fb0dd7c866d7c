// Reads a sensor's `optics`.
#pragma once

#include <memory>

#include "emulator/pixels/picture.h"
#include "emulator/text/field.h"

namespace v4l2emu::board {

// Null if the field is not set. `array` is the pixel array.
std::shared_ptr<const pixels::Optics> ReadOptics(const text::Field& field, Size array);

}  // namespace v4l2emu::board
