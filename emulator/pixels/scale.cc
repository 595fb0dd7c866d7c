#include "emulator/pixels/scale.h"

#include <algorithm>
#include <cstring>
#include <vector>

#include "emulator/pixels/kernels.h"

namespace v4l2emu::pixels {
namespace {

// Samples are blended only with those a multiple of `period` away.
std::vector<Tap> Taps(uint32_t from, uint32_t to, uint32_t period) {
  std::vector<Tap> taps(to);
  for (uint32_t phase = 0; phase < period; ++phase) {
    const int64_t inputs = (from + period - 1 - phase) / period;
    const int64_t outputs = (to + period - 1 - phase) / period;
    if (inputs == 0) continue;
    for (uint32_t i = 0; i < outputs; ++i) {
      const int64_t centre = ((2 * i + 1) * inputs * 256 + outputs) / (2 * outputs) - 128;
      const auto position =
          static_cast<uint32_t>(std::clamp<int64_t>(centre, 0, (inputs - 1) * 256));
      const uint32_t first = position / 256 * period + phase;
      const uint32_t weight = position % 256;
      taps[i * period + phase] = {first, weight == 0 ? first : first + period, weight};
    }
  }
  return taps;
}

void BlendLines(const uint8_t* first, const uint8_t* second, uint32_t weight, uint8_t* out,
                size_t width) {
  BestKernels().blend(first, second, weight, out, width);
}

void BlendLines(const uint16_t* first, const uint16_t* second, uint32_t weight, uint16_t* out,
                size_t width) {
  for (size_t x = 0; x < width; ++x) out[x] = Blend(first[x], second[x], weight);
}

void FilterLine(const uint8_t* in, const LineFilter& filter, uint8_t* out) {
  BestKernels().filter(in, filter, out);
}

void FilterLine(const uint16_t* in, const LineFilter& filter, uint16_t* out) {
  for (const Tap& tap : filter.taps()) *out++ = Blend(in[tap.first], in[tap.second], tap.weight);
}

template <typename Sample>
void Resample(const Image& from, const Image& to) {
  const uint32_t period = from.encoding().bayer() ? 2 : 1;
  const LineFilter columns(Taps(from.width(), to.width(), period), from.width());
  const std::vector<Tap> rows = Taps(from.height(), to.height(), period);
  std::vector<Sample> blended(from.width());
  for (uint32_t i = 0; i < from.encoding().plane_count(); ++i) {
    for (uint32_t y = 0; y < to.height(); ++y) {
      const Tap& tap = rows[y];
      const Sample* line = from.plane(i).Row<Sample>(tap.first);
      if (tap.weight != 0) {
        BlendLines(line, from.plane(i).Row<Sample>(tap.second), tap.weight, blended.data(),
                   from.width());
        line = blended.data();
      }
      auto* out = to.plane(i).Row<Sample>(y);
      if (from.width() == to.width()) {
        std::memcpy(out, line, to.width() * sizeof(Sample));
      } else {
        FilterLine(line, columns, out);
      }
    }
  }
}

}  // namespace

Image Scale(Image image, Size size, ImagePool& pool) {
  while (image && image.size() != size) {
    const Size step = {std::max(size.width, (image.width() + 1) / 2),
                       std::max(size.height, (image.height() + 1) / 2)};
    Image next = Rect::Of(size).empty() ? Image() : pool.New(image.encoding(), step);
    if (!next) return {};
    if (image.encoding().depth > 8) {
      Resample<uint16_t>(image, next);
    } else {
      Resample<uint8_t>(image, next);
    }
    image = std::move(next);
  }
  return image;
}

}  // namespace v4l2emu::pixels
