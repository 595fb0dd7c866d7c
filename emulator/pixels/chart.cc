#include "emulator/pixels/chart.h"

#include <array>
#include <cstring>

#include "emulator/pixels/image.h"

namespace v4l2emu::pixels {
namespace {

// The chart is this many cells across and down, of which the middle 4x4 are not ground. That much
// stays in view in a sensor's cropped video modes.
constexpr uint32_t kCells = 10;
constexpr uint32_t kFirstPatch = 3;
constexpr uint32_t kPatches = 4;

using Patch = std::array<uint8_t, 3>;

// Each channel of a colour is one of two values, and opposite patches are complements, so that each
// such pair sums to a grey. The grey card reflects 18%.
constexpr uint8_t kOn = 170;
constexpr uint8_t kOff = 60;
constexpr Patch kGround = {100, 100, 100};
constexpr Patch kCard = {118, 118, 118};
constexpr Patch kChart[kPatches][kPatches] = {
    {{kOn, kOff, kOff}, {kOff, kOn, kOff}, {kOff, kOff, kOn}, {30, 30, 30}},
    {{70, 70, 70}, kCard, kCard, {140, 140, 140}},
    {{170, 170, 170}, kCard, kCard, {50, 50, 50}},
    {{200, 200, 200}, {kOn, kOn, kOff}, {kOn, kOff, kOn}, {kOff, kOn, kOn}},
};

// The cell under the centre of pixel `i`, of `count` that show `length` of the array's from
// `start`.
uint32_t CellAt(uint64_t i, uint64_t count, int32_t start, uint64_t length, uint64_t array) {
  const uint64_t centre = 2 * count * static_cast<uint64_t>(start) + (2 * i + 1) * length;
  return static_cast<uint32_t>(centre * kCells / (2 * count * array));
}

const Patch& PatchAt(uint32_t column, uint32_t row) {
  column -= kFirstPatch;
  row -= kFirstPatch;
  return column < kPatches && row < kPatches ? kChart[row][column] : kGround;
}

class Chart final : public Scene {
 public:
  uint64_t Phase(uint64_t /*frame*/, Size /*array*/) const override { return 0; }

  Image Draw(uint64_t /*phase*/, Size array, const Rect& crop, Size size,
             ImagePool& pool) const override {
    Image image = pool.New(kRgb, size);
    const auto row_at = [&](uint32_t y) {
      return CellAt(y, size.height, crop.top, crop.height, array.height);
    };
    for (uint32_t channel = 0; image && channel < 3; ++channel) {
      const Plane& plane = image.plane(channel);
      for (uint32_t y = 0; y < size.height; ++y) {
        if (y > 0 && row_at(y) == row_at(y - 1)) {
          std::memcpy(plane.Row(y), plane.Row(y - 1), size.width);
          continue;
        }
        for (uint32_t x = 0; x < size.width; ++x) {
          const uint32_t column = CellAt(x, size.width, crop.left, crop.width, array.width);
          plane.Row(y)[x] = PatchAt(column, row_at(y))[channel];
        }
      }
    }
    return image;
  }
};

}  // namespace

std::shared_ptr<const Scene> ChartScene() { return std::make_shared<Chart>(); }

}  // namespace v4l2emu::pixels
