#include <algorithm>

#include "emulator/board/read.h"

namespace v4l2emu::board {
namespace {

using geometry::Limits;
using geometry::Ratios;

constexpr Size kLargest = {kMaxDimension, kMaxDimension};

Limits ReadLimits(const Field& field) {
  Limits limits;
  limits.min = field["min"].AsSize().value_or(limits.min);
  limits.max = field["max"].AsSize().value_or(limits.max);
  limits.align = field["align"].AsSize().value_or(limits.align);
  limits.offset_align = field["offset_align"].AsSize().value_or(limits.offset_align);
  return limits;
}

// Limits that nothing can meet are dropped, so that they cause no further faults.
void CheckSolvable(const Field& field, Limits& limits, const Rect& bounds) {
  if (geometry::Solvable({limits, bounds})) return;
  field.Fault("nothing can meet these limits: a size from %s to %s, in multiples of %s%s",
              ToString(limits.min), ToString(limits.max), ToString(limits.align),
              bounds.size() == kLargest ? "" : ", inside " + ToString(bounds));
  limits = {};
}

Ratios ReadAxis(const Field& field) {
  Ratios ratios;
  ratios.factors = field.Distinct("factor", [](const Field& item) { return item.AsFraction(); });
  if (!ratios.factors.empty()) {
    field.Forbid({"max_downscale", "max_upscale"}, "beside factor, which lists every ratio");
    return ratios;
  }
  ratios.max_downscale = field["max_downscale"].Real(0, 1, kMaxDimension);
  ratios.max_upscale =
      field["max_upscale"].Real(ratios.max_downscale > 1 ? 1 : 0, 1, kMaxDimension);
  return ratios;
}

bool Reaches(const Ratios& ratios, uint32_t least, uint32_t greatest, uint32_t min, uint32_t max) {
  const auto reaches = [&](double down, double up) {
    return least * down < max + 1.0 && greatest * up >= min;
  };
  if (ratios.factors.empty()) {
    return reaches(ratios.max_downscale > 0 ? 1 / ratios.max_downscale : 0,
                   ratios.max_upscale > 0 ? ratios.max_upscale : kMaxDimension);
  }
  return std::any_of(ratios.factors.begin(), ratios.factors.end(),
                     [&](Fraction factor) { return reaches(factor.value(), factor.value()); });
}

}  // namespace

Size Smaller(Size a, Size b) { return {std::min(a.width, b.width), std::min(a.height, b.height)}; }
Size Larger(Size a, Size b) { return {std::max(a.width, b.width), std::max(a.height, b.height)}; }

Limits ReadSizeLimits(const Field& field) {
  Limits limits = ReadLimits(field);
  CheckSolvable(field, limits, Rect::Of(kLargest));
  return limits;
}

void ReadSizes(const Field& field, Limits& limits, std::vector<Size>& discrete) {
  discrete = field.Sizes("discrete_size");
  if (discrete.empty()) {
    limits = ReadSizeLimits(field["size"]);
    return;
  }
  field.Forbid({"size"}, "beside discrete_size");
  limits.min = limits.max = discrete[0];
  for (const Size size : discrete) {
    limits.min = Smaller(limits.min, size);
    limits.max = Larger(limits.max, size);
  }
}

void ReadRatios(const Field& field, Limits& limits) {
  const Field vertical = field["vertical"];
  vertical.Forbid({"vertical"}, "inside vertical");
  limits.horizontal = ReadAxis(field);
  limits.vertical = vertical ? ReadAxis(vertical) : limits.horizontal;
}

void CheckRatios(const Field& field, const Limits& limits, Size least, Size greatest) {
  if (Reaches(limits.horizontal, least.width, greatest.width, limits.min.width, limits.max.width) &&
      Reaches(limits.vertical, least.height, greatest.height, limits.min.height,
              limits.max.height)) {
    return;
  }
  field.Fault(
      "nothing can meet these limits: no input from %s to %s scales to a size from %s to %s",
      ToString(least), ToString(greatest), ToString(limits.min), ToString(limits.max));
}

std::optional<Crop> ReadCrop(const Field& field, Size largest_input) {
  if (!field) return std::nullopt;
  Crop crop = {.limits = ReadLimits(field),
               .default_rect = field["default"].AsRect(),
               .bounds = field["bounds"].AsRect(),
               .hide_bounds = field["hide_bounds"].Flag(),
               .keep = field["keep"].Flag(),
               .keep_config = field["keep_config"].Flag(),
               .full_width = field["full_width"].Flag(),
               .within_sink_crop = field["within_sink_crop"].Flag()};
  const Rect bounds = crop.bounds.value_or(Rect::Of(largest_input));
  CheckSolvable(field, crop.limits, bounds);
  if (!crop.default_rect) return crop;
  const Rect legal = geometry::Closest(*crop.default_rect, {crop.limits, bounds});
  if (legal != *crop.default_rect) {
    field["default"].Fault("the default %s is outside the crop's limits; the nearest is %s",
                           ToString(*crop.default_rect), ToString(legal));
  }
  return crop;
}

std::optional<Compose> ReadCompose(const Field& field) {
  if (!field) return std::nullopt;
  Compose compose = {.limits = ReadLimits(field),
                     .canvas = field["canvas"].AsSize(),
                     .hide_bounds = field["hide_bounds"].Flag()};
  CheckSolvable(field, compose.limits, Rect::Of(compose.canvas.value_or(kLargest)));
  ReadRatios(field, compose.limits);
  return compose;
}

void CheckLegalSize(const Field& field, Size size, const Limits& limits,
                    std::span<const Size> discrete) {
  const Size legal = geometry::LegalSize(size, limits, discrete);
  if (legal == size) return;
  field.Fault("the default size %s is outside the limits; the nearest is %s", ToString(size),
              ToString(legal));
}

}  // namespace v4l2emu::board
