#include "emulator/pixels/patterns.h"

#include <algorithm>
#include <cstring>

#include "emulator/pixels/chart.h"
#include "emulator/pixels/kernels.h"
#include "emulator/pixels/scale.h"
#include "emulator/pixels/scene_formats.h"

namespace v4l2emu::pixels {
namespace {

constexpr uint8_t kMidGrey = 128;

// White, yellow, cyan, green, magenta, red, blue and black.
uint8_t Bar(uint32_t channel, uint32_t x, uint32_t width) {
  constexpr uint32_t kBitOfChannel[] = {2, 4, 1};
  return (x * 8 / width & kBitOfChannel[channel]) == 0 ? 255 : 0;
}

// Colour bars above a grey ramp, so that a crop or flip shows on both axes.
class BarsScene final : public Scene {
 public:
  explicit BarsScene(bool moving) : moving_(moving) {}

  // How far the picture has moved to the left.
  uint64_t Phase(uint64_t frame, Size array) const override {
    return moving_ ? frame % array.width * (1 + array.width / 512) % array.width : 0;
  }

  // Each axis is scaled by itself, so a large array costs no more than a small one.
  Image Draw(uint64_t phase, Size array, const Rect& crop, Size size,
             ImagePool& pool) const override {
    const Image lines = Scale(BarsAndRamp(phase, array, crop, pool), {size.width, 2}, pool);
    const Image shares = Scale(RampShares(array, crop, pool), {1, size.height}, pool);
    Image image = pool.New(kRgb, size);
    if (!lines || !shares || !image) return {};
    for (uint32_t channel = 0; channel < 3; ++channel) {
      const Plane& from = lines.plane(channel);
      for (uint32_t y = 0; y < size.height; ++y) {
        const uint32_t share = *shares.plane(0).Row<uint16_t>(y);
        uint8_t* out = image.plane(channel).Row(y);
        if (share % 256 == 0) {
          std::memcpy(out, from.Row(share / 256), size.width);
        } else {
          BestKernels().blend(from.Row(0), from.Row(1), share, out, size.width);
        }
      }
    }
    return image;
  }

 private:
  // A line of each.
  static Image BarsAndRamp(uint64_t shift, Size array, const Rect& crop, ImagePool& pool) {
    Image lines = pool.New(kRgb, {crop.width, 2});
    const uint32_t left = static_cast<uint32_t>(shift) + static_cast<uint32_t>(crop.left);
    for (uint32_t i = 0; lines && i < crop.width; ++i) {
      const uint32_t level = (left + i) % array.width * 256 / array.width;
      for (uint32_t channel = 0; channel < 3; ++channel) {
        lines.plane(channel).Row(0)[i] = Bar(channel, level, 256);
        lines.plane(channel).Row(1)[i] = static_cast<uint8_t>(level);
      }
    }
    return lines;
  }

  // A column that says how much of each line is ramp, in 256ths.
  static Image RampShares(Size array, const Rect& crop, ImagePool& pool) {
    Image column = pool.New(kGrey.WithDepth(16), {1, crop.height});
    const int64_t ramp_top = array.height - array.height / 4;
    for (uint32_t y = 0; column && y < crop.height; ++y) {
      *column.plane(0).Row<uint16_t>(y) = int64_t{crop.top} + y >= ramp_top ? 256 : 0;
    }
    return column;
  }

  bool moving_;
};

// SplitMix64's mixing of the position, so any line can be made without the ones before it.
void DrawNoise(uint64_t line, uint8_t* out, size_t width) {
  for (size_t x = 0; x < width; x += sizeof(uint64_t)) {
    uint64_t bits = (line * kMaxDimension + x + 1) * 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    bits ^= bits >> 31;
    std::memcpy(out + x, &bits, std::min(sizeof(bits), width - x));
  }
}

// `fade` is how far they have turned to mid grey, in 256ths.
void DrawBars(uint32_t channel, int fade, uint8_t* out, uint32_t width) {
  for (uint32_t x = 0; x < width; ++x) {
    const int bar = Bar(channel, x, width);
    out[x] = static_cast<uint8_t>(bar + (kMidGrey - bar) * fade / 256);
  }
}

}  // namespace

std::shared_ptr<const Scene> BuiltInScene(std::string_view name) {
  if (name == "chart") return ChartScene();
  if (name != "bars" && name != "scroll") return nullptr;
  return std::make_shared<BarsScene>(name == "scroll");
}

Image DrawPattern(TestPattern pattern, Size size, uint64_t frame, ImagePool& pool) {
  Image image = pool.New(kRgb, size);
  if (!image) return {};
  for (uint32_t channel = 0; channel < 3; ++channel) {
    for (uint32_t y = 0; y < size.height; ++y) {
      uint8_t* line = image.plane(channel).Row(y);
      if (pattern == TestPattern::kNoise) {
        DrawNoise((frame * 3 + channel) * kMaxDimension + y, line, size.width);
      } else if (pattern == TestPattern::kSolid) {
        std::memset(line, kMidGrey, size.width);
      } else {
        const uint32_t fade = pattern == TestPattern::kFade ? y * 256 / size.height : 0;
        DrawBars(channel, static_cast<int>(fade), line, size.width);
      }
    }
  }
  return image;
}

}  // namespace v4l2emu::pixels
