// Finds the legal size or rectangle closest to a request. Sub-devices and video nodes share it.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "emulator/geometry/geometry.h"

namespace v4l2emu::geometry {

// The ratios of output to input that a scaler has on one axis. Zero means no limit.
struct Ratios {
  double max_downscale = 0;
  double max_upscale = 0;
  std::vector<Fraction> factors;  // If any, the only ratios. Results round down to the alignment.
};

struct Limits {
  Size min = {1, 1};
  Size max = {kMaxDimension, kMaxDimension};
  Size align = {1, 1};
  Size offset_align = {1, 1};
  Ratios horizontal;
  Ratios vertical;
};

// V4L2_SEL_FLAG_GE and V4L2_SEL_FLAG_LE. With neither, the nearest value wins; a tie goes down.
struct Rounding {
  bool at_least = false;
  bool at_most = false;
};

// Where a rectangle may lie.
struct Space {
  const Limits& limits;
  Rect bounds = {0, 0, kMaxDimension, kMaxDimension};
  Size input;  // What the ratios refer to. Unused without ratios.
};

// Whether any rectangle is legal.
bool Solvable(const Space& space);

// The legal rectangle whose size, and then position, is closest to the request's. The rounding
// applies to the size where the hardware can honour it: the rule for sub-devices. The result always
// lies inside non-empty bounds; where nothing is legal, the limits give way.
Rect Closest(const Rect& request, const Space& space, Rounding rounding = {});

// As Closest, but the result must contain the request (GE) or lie inside it (LE), or there is none:
// the rule for video nodes.
std::optional<Rect> Constrained(const Rect& request, const Space& space, Rounding rounding);

// The legal size closest to the request, for a scaler whose input is `input`.
Size ClosestSize(Size request, const Limits& limits, Size input = {});

// The nearest of the `discrete` sizes. With none, the closest within the limits, ratios aside.
Size LegalSize(Size request, const Limits& limits, std::span<const Size> discrete);

// As Closest, among the rectangles whose size `accept` allows. It must judge the axes
// independently. The size is `current` where nothing is closer.
Rect ClosestAccepted(const Rect& request, const Space& space, Rounding rounding, Size current,
                     const std::function<bool(Size)>& accept);

// The index of the size with the least sum of differences in width and height. As in the kernel's
// sensor drivers, the last of several equally near ones wins, unless they match exactly.
size_t NearestIndex(Size request, std::span<const Size> sizes);

// The index of the frame interval nearest to the request; 0 if that has a zero in it.
size_t NearestIndex(Fraction request, std::span<const Fraction> intervals);

}  // namespace v4l2emu::geometry
