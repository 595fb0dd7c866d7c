// The built-in scene on which colour is judged.
#pragma once

#include <memory>

#include "emulator/pixels/scene.h"

namespace v4l2emu::pixels {

// Colour patches about a grey card, on a grey ground. It is grey on average, in linear light and in
// sRGB values, and so is any crop about its centre.
std::shared_ptr<const Scene> ChartScene();

}  // namespace v4l2emu::pixels
