#include <algorithm>
#include <cmath>

#include "emulator/board/contains.h"
#include "emulator/clone/steps.h"

namespace v4l2emu::clone {
namespace {

using geometry::Limits;

constexpr uint32_t kLargestStep = 256;

// Asks for ever larger sizes until the least one grows.
uint32_t Step(const Resize& resize, Size least, uint32_t Size::*axis) {
  for (uint32_t more = 1; more <= kLargestStep; more *= 2) {
    Size request = least;
    request.*axis += more;
    const uint32_t length = resize(request).*axis;
    if (length <= least.*axis) continue;
    const uint32_t step = length - least.*axis;
    return least.*axis % step == 0 ? step : 1;
  }
  return 1;
}

}  // namespace

bool Usable(Size size) { return size.Within({1, 1}, {kMaxDimension, kMaxDimension}); }

void AddInterval(Fraction interval, std::vector<Fraction>& intervals) {
  const std::optional<Fraction> listed = importer::ListableInterval(interval);
  if (listed && !board::Contains(intervals, *listed)) intervals.push_back(*listed);
}

Limits ProbeRange(const Resize& resize) {
  Limits limits;
  // A driver may round the least request down to nothing.
  Size least;
  for (uint32_t side = 1; side <= kLargestStep && !Usable(least); side *= 2)
    least = resize({side, side});
  const Size greatest = resize(limits.max);
  if (!Usable(least) || !Usable(greatest) || !Rect::Of(greatest).Contains(Rect::Of(least)))
    return limits;
  return {least, greatest, {Step(resize, least, &Size::width), Step(resize, least, &Size::height)}};
}

// A bound that moves with the input is a ratio, and one that stays is a size.
Limits ProbeScaler(const Resize& set_input, const Resize& resize) {
  const Size small = set_input({1, 1});
  const Limits of_small = ProbeRange(resize);
  const Size large = set_input(Limits().max);
  const Limits of_large = ProbeRange(resize);
  Limits limits = {of_small.min, of_large.max, of_large.align};
  if (!Usable(small) || !Usable(large) || !geometry::Solvable({limits})) return {};
  const auto ratio = [](uint32_t more, uint32_t less) {
    return std::max(1.0, std::round(100.0 * more / less) / 100);
  };
  geometry::Ratios& ratios = limits.horizontal;
  if (of_large.min.width > of_small.min.width)
    ratios.max_downscale = ratio(large.width, of_large.min.width);
  if (of_small.max.width < of_large.max.width) {
    ratios.max_upscale = ratio(of_small.max.width, small.width);
  } else if (ratios.max_downscale != 0) {
    ratios.max_upscale = kMaxDimension;
  }
  limits.vertical = ratios;
  return limits;
}

}  // namespace v4l2emu::clone
