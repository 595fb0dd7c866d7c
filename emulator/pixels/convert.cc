#include "emulator/pixels/convert.h"

#include <libyuv/planar_functions.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "emulator/pixels/kernels.h"
#include "emulator/pixels/scale.h"

namespace v4l2emu::pixels {
namespace {

using Colour = std::array<double, 3>;

// Where black lies, and how far white lies above it, in one channel.
struct Range {
  double black;
  double span;
};

Range RangeOf(const Encoding& encoding, size_t channel) {
  if (encoding.yuv() && channel > 0) return {128, encoding.limited_range ? 224. : 255.};
  return encoding.limited_range ? Range{16, 219} : Range{0, 255};
}

// From samples to R'G'B' in 0 to 1.
Colour Decode(Colour c, const Encoding& from) {
  for (size_t i = 0; i < c.size(); ++i) {
    c[i] = (c[i] - RangeOf(from, i).black) / RangeOf(from, i).span;
  }
  if (!from.yuv()) return c;
  const auto [kr, kb] = from.luma;
  const double red = c[0] + 2 * (1 - kr) * c[2];
  const double blue = c[0] + 2 * (1 - kb) * c[1];
  return {red, (c[0] - kr * red - kb * blue) / (1 - kr - kb), blue};
}

Colour Encode(Colour c, const Encoding& to) {
  if (to.yuv() || to.grey()) {
    const auto [kr, kb] = to.luma;
    const double luma = kr * c[0] + (1 - kr - kb) * c[1] + kb * c[2];
    c = {luma, (c[2] - luma) / (2 * (1 - kb)), (c[0] - luma) / (2 * (1 - kr))};
  }
  for (size_t i = 0; i < c.size(); ++i) c[i] = RangeOf(to, i).black + c[i] * RangeOf(to, i).span;
  return c;
}

// The conversion is affine, so four colours determine it.
MixWeights WeightsFor(const Encoding& from, const Encoding& to, size_t channel) {
  const auto convert = [&](Colour c) { return Encode(Decode(c, from), to)[channel]; };
  const auto fixed = [](double value) { return static_cast<int32_t>(std::lround(value * 65536)); };
  const double origin = convert({0, 0, 0});
  return {fixed(convert({1, 0, 0}) - origin), fixed(convert({0, 1, 0}) - origin),
          fixed(convert({0, 0, 1}) - origin), fixed(origin + 0.5)};
}

// From RGB or YUV to RGB, YUV or 8-bit grey.
Image Mix(const Image& image, const Encoding& to, ImagePool& pool) {
  if (!image || image.encoding() == to) return image;
  Image out = pool.New(to, image.size());
  if (!out) return {};
  std::array<MixWeights, 3> weights;
  for (size_t i = 0; i < weights.size(); ++i) weights[i] = WeightsFor(image.encoding(), to, i);
  for (uint32_t y = 0; y < image.height(); ++y) {
    for (uint32_t i = 0; i < to.plane_count(); ++i) {
      BestKernels().mix({image.plane(0).Row(y), image.plane(1).Row(y), image.plane(2).Row(y)},
                        weights[i], out.plane(i).Row(y), image.width());
    }
  }
  return out;
}

template <typename From>
void ShiftSamples(const Image& from, const Image& to) {
  const uint32_t up = 16 - from.encoding().depth;
  const uint32_t down = 16 - to.encoding().depth;
  for (uint32_t y = 0; y < from.height(); ++y) {
    const From* in = from.plane(0).Row<From>(y);
    std::transform(in, in + from.width(), to.plane(0).Row<uint16_t>(y), [=](From sample) {
      return static_cast<uint16_t>(uint32_t{sample} << up >> down);
    });
  }
}

Image ChangeDepth(const Image& raw, uint32_t depth, ImagePool& pool) {
  if (!raw || raw.encoding().depth == depth) return raw;
  Image out = pool.New(raw.encoding().WithDepth(depth), raw.size());
  if (!out) return {};
  if (raw.encoding().depth == 8) {
    ShiftSamples<uint8_t>(raw, out);
  } else if (depth == 8) {
    libyuv::Convert16To8Plane(raw.plane(0).Row<uint16_t>(0), raw.plane(0).pitch() / 2,
                              out.plane(0).data, out.plane(0).pitch(),
                              1 << (24 - raw.encoding().depth), static_cast<int>(raw.width()),
                              static_cast<int>(raw.height()));
  } else {
    ShiftSamples<uint16_t>(raw, out);
  }
  return out;
}

Image Demosaic(const Image& mosaic, ImagePool& pool) {
  Image rgb = mosaic ? pool.New(kRgb, mosaic.size()) : Image();
  if (!rgb) return {};
  const Plane& in = mosaic.plane(0);
  const uint32_t last = mosaic.height() - 1;
  for (uint32_t y = 0; y <= last; ++y) {
    const uint32_t above = y > 0 ? y - 1 : std::min(1U, last);
    const uint32_t below = y < last ? y + 1 : above;
    const bool starts_with_green = mosaic.encoding().ColourAt(0, y) == 1;
    const uint32_t own = mosaic.encoding().ColourAt(starts_with_green ? 1 : 0, y);
    BestKernels().demosaic({in.Row(above), in.Row(y), in.Row(below), starts_with_green,
                            rgb.plane(own).Row(y), rgb.plane(1).Row(y), rgb.plane(2 - own).Row(y)},
                           mosaic.width());
  }
  return rgb;
}

Curve FullScale(uint32_t depth) {
  Curve curve;
  for (uint32_t i = 0; i < curve.size(); ++i) {
    curve[i] = static_cast<uint16_t>((i * ((1U << depth) - 1) + 127) / 255);
  }
  return curve;
}

// Even samples come from one line and odd ones from another.
template <typename Sample>
void LookUp(const uint8_t* even, const Curve& even_curve, const uint8_t* odd,
            const Curve& odd_curve, Sample* out, size_t width) {
  size_t x = 0;
  for (; x + 1 < width; x += 2) {
    out[x] = static_cast<Sample>(even_curve[even[x]]);
    out[x + 1] = static_cast<Sample>(odd_curve[odd[x + 1]]);
  }
  if (x < width) out[x] = static_cast<Sample>(even_curve[even[x]]);
}

// `image` has the channels that `to` needs: three for a mosaic, and otherwise its own.
Image Respond(const Image& image, const Encoding& to, const Curves& curves, ImagePool& pool) {
  const bool identity = to.depth == 8 && std::ranges::count(curves, FullScale(8)) == 3;
  if (!image || (identity && !to.bayer())) return image;
  Image out = pool.New(to, image.size());
  if (!out) return {};
  const size_t width = image.width();
  for (uint32_t i = 0; i < to.plane_count(); ++i) {
    for (uint32_t y = 0; y < image.height(); ++y) {
      const uint32_t even_channel = to.bayer() ? to.ColourAt(0, y) : i;
      const uint32_t odd_channel = to.bayer() ? to.ColourAt(1, y) : i;
      const Plane& even = image.plane(even_channel);
      const Plane& odd = image.plane(odd_channel);
      const Curve& even_curve = curves[to.grey() ? 1 : even_channel];
      const Curve& odd_curve = curves[to.grey() ? 1 : odd_channel];
      const Plane& into = out.plane(i);
      if (identity) {
        BestKernels().weave(even.Row(y), odd.Row(y), into.Row(y), width);
      } else if (even.Repeats(y, width) && odd.Repeats(y, width)) {
        // Much quicker than the table, which has no vector form.
        std::memcpy(into.Row(y), into.Row(y - kLinePeriod), width * to.sample_bytes());
      } else if (to.depth == 8) {
        LookUp(even.Row(y), even_curve, odd.Row(y), odd_curve, into.Row(y), width);
      } else {
        LookUp(even.Row(y), even_curve, odd.Row(y), odd_curve, into.Row<uint16_t>(y), width);
      }
    }
  }
  return out;
}

}  // namespace

Image Sense(const Image& rgb, const Encoding& to, const Curves& curves, ImagePool& pool) {
  if (to.bayer()) return Respond(rgb, to, curves, pool);
  if (to.grey()) return Respond(Mix(rgb, kGrey, pool), to, curves, pool);
  return Convert(Respond(rgb, kRgb, curves, pool), to, pool);
}

Image Convert(const Image& image, const Encoding& to, ImagePool& pool) {
  const Encoding& from = image.encoding();
  if (!image || from == to) return image;
  if (from.metadata() || to.metadata()) return pool.Black(to, image.size());
  if (from.WithDepth(to.depth) == to) return ChangeDepth(image, to.depth, pool);

  Image colour = from.raw() ? ChangeDepth(image, 8, pool) : image;
  if (from.bayer()) colour = Demosaic(colour, pool);
  if (from.grey()) colour = colour.GreyAsRgb();
  if (!to.raw()) return Mix(colour, to, pool);
  const Curve full = FullScale(to.depth);
  return Sense(Mix(colour, kRgb, pool), to, {full, full, full}, pool);
}

Image Fit(const Image& image, const Encoding& to, Size size, ImagePool& pool) {
  if (image.encoding().bayer() && !to.bayer()) {
    // Only the demosaic must come first. The rest is cheaper on the smaller image.
    return Fit(Convert(image, kRgb, pool), to, size, pool);
  }
  return Convert(Scale(image, size, pool), to, pool);
}

}  // namespace v4l2emu::pixels
