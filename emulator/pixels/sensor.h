// What a sensor does to its scene, in two stages, so that a new exposure redraws only the second.
#pragma once

#include <cstdint>

#include "emulator/pixels/image.h"
#include "emulator/pixels/picture.h"

namespace v4l2emu::pixels {

// Takes a value from 0 to 1 off the sRGB curve.
double LightOf(double srgb);
// Finite, and not negative.
double UsableGain(double gain);

struct Levels {
  double black;
  double white;
};
Levels LevelsOf(const Exposure& exposure, const Encoding& to);

// Frames of the same phase have the same noise.
uint64_t NoisePhase(const Exposure& exposure, const Encoding& to);
// Frames of the same phase have the same view.
uint64_t ViewPhase(const Exposure& exposure);

// The light on each output pixel, in RGB: the scene or test pattern, cropped, binned and flipped.
Image DrawView(const Exposure& exposure, Size size, ImagePool& pool);

// The view after the light, the optics, gain, black level and the mosaic or conversion.
Image ReadOut(const Image& view, const Exposure& exposure, const Encoding& to, ImagePool& pool);

}  // namespace v4l2emu::pixels
