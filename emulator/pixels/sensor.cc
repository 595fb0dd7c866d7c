#include "emulator/pixels/sensor.h"

#include <libyuv/planar_functions.h>

#include <algorithm>
#include <cmath>

#include "emulator/pixels/convert.h"
#include "emulator/pixels/optics.h"
#include "emulator/pixels/patterns.h"
#include "emulator/pixels/scene.h"

namespace v4l2emu::pixels {
namespace {

Rect VisibleCrop(const Exposure& exposure) {
  if (exposure.scene == nullptr) return {};
  if (exposure.array.width > kMaxDimension || exposure.array.height > kMaxDimension) return {};
  return exposure.crop.Intersect(Rect::Of(exposure.array));
}

Image Flip(const Image& image, bool horizontal, bool vertical, ImagePool& pool) {
  if (!image || (!horizontal && !vertical)) return image;
  Image out = pool.New(image.encoding(), image.size());
  if (!out) return {};
  const auto copy = horizontal ? libyuv::MirrorPlane : libyuv::CopyPlane;
  // To libyuv, a negative height means upside down.
  const int height = static_cast<int>(image.height()) * (vertical ? -1 : 1);
  for (uint32_t i = 0; i < image.encoding().plane_count(); ++i) {
    copy(image.plane(i).data, image.plane(i).pitch(), out.plane(i).data, out.plane(i).pitch(),
         static_cast<int>(image.width()), height);
  }
  return out;
}

double SrgbOf(double light) {
  return light <= 0.0031308 ? light * 12.92 : 1.055 * std::pow(light, 1 / 2.4) - 0.055;
}

// Of an ideal sensor's channel, on which the light is `lit` times as strong as the default.
Curve ResponseOf(const Exposure& exposure, const Encoding& to, double lit) {
  const bool scene = exposure.pattern == TestPattern::kOff;
  const double gain = scene ? UsableGain(exposure.gain) : 1;
  const auto [black, white] = LevelsOf(exposure, to);
  Curve curve;
  for (uint32_t i = 0; i < curve.size(); ++i) {
    double level = i / 255.;
    if (scene && exposure.linear && to.raw()) {
      level = LightOf(level) * lit;
    } else if (scene && lit != 1) {
      level = SrgbOf(LightOf(level) * lit);
    }
    curve[i] = static_cast<uint16_t>(std::min(white, black + level * gain * (white - black) + 0.5));
  }
  return curve;
}

}  // namespace

double LightOf(double srgb) {
  return srgb <= 0.04045 ? srgb / 12.92 : std::pow((srgb + 0.055) / 1.055, 2.4);
}

// The comparison also turns away NaN.
double UsableGain(double gain) { return gain > 0 ? std::min(gain, 1e9) : 0; }

Levels LevelsOf(const Exposure& exposure, const Encoding& to) {
  const uint32_t black = to.raw() ? std::min(exposure.black_level, 0xffffU) >> (16 - to.depth) : 0;
  return {static_cast<double>(black), static_cast<double>((1U << to.depth) - 1)};
}

uint64_t NoisePhase(const Exposure& exposure, const Encoding& to) {
  return HasFaults(exposure, to) && exposure.optics->noise ? exposure.frame : 0;
}

uint64_t ViewPhase(const Exposure& exposure) {
  if (exposure.pattern == TestPattern::kNoise) return exposure.frame;
  if (exposure.pattern != TestPattern::kOff || VisibleCrop(exposure).empty()) return 0;
  return exposure.scene->Phase(exposure.frame, exposure.array);
}

Image DrawView(const Exposure& exposure, Size size, ImagePool& pool) {
  const uint64_t phase = ViewPhase(exposure);
  const Rect crop = VisibleCrop(exposure);
  Image view;
  if (exposure.pattern != TestPattern::kOff) {
    view = DrawPattern(exposure.pattern, size, phase, pool);
  } else if (crop.empty()) {
    view = pool.Black(kRgb, size);
  } else {
    view = exposure.scene->Draw(phase, exposure.array, crop, size, pool);
  }
  return Flip(view, exposure.horizontal_flip, exposure.vertical_flip, pool);
}

Image ReadOut(const Image& view, const Exposure& exposure, const Encoding& to, ImagePool& pool) {
  if (HasFaults(exposure, to)) return ReadOutWithFaults(view, exposure, to, pool);
  Curves curves;
  std::ranges::transform(ColourOf(exposure.light), curves.begin(),
                         [&](double lit) { return ResponseOf(exposure, to, lit); });
  return Sense(view, to, curves, pool);
}

}  // namespace v4l2emu::pixels
