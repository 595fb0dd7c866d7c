#include "emulator/pipeline/selections.h"

#include <algorithm>
#include <numeric>

namespace v4l2emu::pipeline {
namespace {

// The longest input that a scaler can shrink to `room`.
uint32_t LongestInput(uint32_t room, const geometry::Ratios& ratios) {
  double shrink = ratios.factors.empty() ? ratios.max_downscale : 0;
  for (const Fraction factor : ratios.factors) shrink = std::max(shrink, 1 / factor.value());
  if (shrink == 0) return kMaxDimension;
  return static_cast<uint32_t>(std::clamp<double>(room * shrink, 1, kMaxDimension));
}

// A rectangle in a buffer cannot split the pixels that share bytes.
geometry::Limits InBuffer(const geometry::Limits& limits, const pixels::PixelFormat& pixel) {
  return buffers::Narrowed(limits, {.align = pixel.align(), .offset_align = pixel.group});
}

std::optional<Rect> Fixed(const Rect& fixed, const Rect& request, geometry::Rounding rounding) {
  if (rounding.at_least && !fixed.Contains(request)) return std::nullopt;
  if (rounding.at_most && !request.Contains(fixed)) return std::nullopt;
  return fixed;
}

}  // namespace

Selections::Selections(const board::Video& spec, const buffers::Format& format, Size source,
                       const Wishes& wishes)
    : spec_(spec), pixel_(*format.pixel), stride_(format.layout[0].bytesperline) {
  input_ = !spec.output && (spec.crop || spec.compose || spec.scaler) ? source : format.size;
  if (!spec.output) {
    canvas_ = format.size;
  } else if (spec.compose) {
    canvas_ = spec.compose->canvas;
  }
  SetUpCrop(format, wishes.crop);
  SetUpCompose(format, wishes.compose);
  if (!spec.scaler) return;
  crop_ = wishes.crop.value_or(Rect::Of(format.size));
  compose_ = wishes.compose.value_or(Rect::Of(format.size));
  crop_limits_ = compose_limits_ = {.min = spec.scaler->min};
}

void Selections::SetUpCrop(const buffers::Format& format, const std::optional<Rect>& wish) {
  crop_ = crop_default_ = crop_bounds_ = Rect::Of(input_);
  if (!spec_.crop) return;

  const Rect bounds = spec_.crop->bounds.value_or(crop_bounds_).Intersect(crop_bounds_);
  if (!bounds.empty()) crop_bounds_ = bounds;
  crop_limits_ = spec_.output ? InBuffer(spec_.crop->limits, pixel_) : spec_.crop->limits;
  if (CropSetsFormat(spec_))
    crop_limits_ = buffers::Narrowed(crop_limits_, buffers::SizeLimits(spec_, pixel_));
  if (spec_.compose && canvas_) {
    const geometry::Limits& scaler = spec_.compose->limits;
    crop_limits_ =
        buffers::Narrowed(crop_limits_, {.max = {LongestInput(canvas_->width, scaler.horizontal),
                                                 LongestInput(canvas_->height, scaler.vertical)}});
  }
  crop_default_ = geometry::Closest(spec_.crop->default_rect.value_or(crop_bounds_), crop_space());

  Rect request = wish.value_or(crop_default_);
  if (CropSetsFormat(spec_)) {
    request = {request.left, request.top, format.size.width, format.size.height};
  }
  crop_ = geometry::Closest(request, crop_space());
}

void Selections::SetUpCompose(const buffers::Format& format, const std::optional<Rect>& wish) {
  compose_ = compose_default_ = compose_bounds_ = Rect::Of(canvas_.value_or(crop_.size()));
  if (!spec_.compose) return;

  const geometry::Limits& limits = spec_.compose->limits;
  compose_limits_ = spec_.output ? limits : InBuffer(limits, *format.pixel);
  if (!canvas_) compose_bounds_ = Rect::Of(limits.max);
  compose_default_ = geometry::Closest(compose_default_, compose_space());
  compose_ = geometry::Closest(wish.value_or(compose_default_), compose_space());
}

Rect Selections::padded() const {
  const Rect whole = Rect::Of(canvas());
  if (!spec_.output && pixel_.compressed()) return whole;
  const Size block =
      spec_.output ? spec_.padding : InBuffer({.align = spec_.padding}, pixel_).align;
  // Only a `scaler` can start inside a group of pixels.
  const Size group = spec_.scaler ? pixel_.group : Size{1, 1};
  const uint32_t left = static_cast<uint32_t>(compose_.left) % group.width;
  const uint32_t top = static_cast<uint32_t>(compose_.top) % group.height;
  return whole.Intersect(
      {compose_.left - static_cast<int32_t>(left), compose_.top - static_cast<int32_t>(top),
       RoundUp(compose_.width + left, block.width), RoundUp(compose_.height + top, block.height)});
}

Size Selections::canvas() const { return canvas_.value_or(compose_.size()); }

bool Selections::Scalable() const { return !spec_.compose || geometry::Solvable(compose_space()); }

std::optional<Rect> Selections::Get(uint32_t target) const {
  switch (target) {
    case V4L2_SEL_TGT_CROP:
      return crop_;
    case V4L2_SEL_TGT_CROP_DEFAULT:
      return crop_default_;
    case V4L2_SEL_TGT_CROP_BOUNDS:
      if (spec_.crop && spec_.crop->hide_bounds) return std::nullopt;
      return crop_bounds_;
    case V4L2_SEL_TGT_NATIVE_SIZE:
      return Rect::Of(spec_.output ? canvas() : input_);
    case V4L2_SEL_TGT_COMPOSE:
      return compose_;
    case V4L2_SEL_TGT_COMPOSE_DEFAULT:
      return compose_default_;
    case V4L2_SEL_TGT_COMPOSE_BOUNDS:
      if (spec_.compose && spec_.compose->hide_bounds) return std::nullopt;
      return compose_bounds_;
    case V4L2_SEL_TGT_COMPOSE_PADDED:
      return padded();
    default:
      return std::nullopt;
  }
}

std::optional<Rect> Selections::SolveCrop(const Rect& request, geometry::Rounding rounding) const {
  if (spec_.scaler) return geometry::Closest(request, crop_space());
  if (!spec_.crop) return Fixed(crop_, request, rounding);
  return geometry::Constrained(request, crop_space(), rounding);
}

std::optional<Rect> Selections::SolveCompose(Rect request, geometry::Rounding rounding) const {
  if (spec_.scaler) {
    Rect rect = geometry::Closest(request, compose_space());
    const auto aligned = [&](int32_t offset, uint32_t bytes) {
      const uint32_t align = spec_.scaler->start_align;
      return offset - offset % static_cast<int32_t>(align / std::gcd(align, bytes));
    };
    rect.left = aligned(rect.left, pixel_.group_bytes / pixel_.group.width);
    rect.top = aligned(rect.top, stride_);
    return rect;
  }
  if (!spec_.compose) return Fixed(compose_, request, rounding);
  if (!canvas_) request = Rect::Of(request.size());
  return geometry::Constrained(request, compose_space(), rounding);
}

}  // namespace v4l2emu::pipeline
