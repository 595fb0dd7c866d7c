#include "emulator/pipeline/node_config.h"

#include <algorithm>
#include <cmath>

#include "emulator/abi/names.h"
#include "emulator/board/adjustments.h"
#include "emulator/board/node_formats.h"
#include "emulator/pipeline/auto_config.h"
#include "emulator/pipeline/pipeline.h"
#include "emulator/pixels/planes.h"

namespace v4l2emu::pipeline {
namespace {

abi::Colorimetry DefaultColorimetry(const pixels::PixelFormat& pixel) {
  if (pixel.metadata()) return {};
  if (pixel.compressed()) return {.colorspace = V4L2_COLORSPACE_JPEG};
  const bool raw = pixel.samples.family == abi::CodeFamily::kBayer;
  return {.colorspace = raw ? V4L2_COLORSPACE_RAW : V4L2_COLORSPACE_SRGB};
}

// A plain node converts, so it states the colorimetry. On request it changes how YUV is encoded.
void StateColorimetry(buffers::Format& format, const std::optional<abi::Format>& source) {
  abi::Colorimetry stated = DefaultColorimetry(*format.pixel);
  if (source && stated.colorspace == V4L2_COLORSPACE_SRGB) {
    const uint32_t colorspace = source->colorimetry.colorspace;
    const bool usable = colorspace != V4L2_COLORSPACE_DEFAULT &&
                        colorspace != V4L2_COLORSPACE_RAW && colorspace != V4L2_COLORSPACE_JPEG;
    if (usable) stated = {colorspace, source->colorimetry.transfer};
  }
  format.flags &=
      format.pixel->yuv() && !format.pixel->compressed() ? V4L2_PIX_FMT_FLAG_SET_CSC : 0U;
  if (format.flags != 0) {
    stated.encoding = format.colorimetry.encoding;
    stated.quantization = format.colorimetry.quantization;
  }
  format.colorimetry = abi::Sanitized(stated, stated);
}

// Moves the request so that the solver, for which a tie goes down, rounds as the driver does.
Size Biased(Size request, Size align, board::SizeRounding rounding) {
  const auto bias = [rounding](uint32_t length, uint32_t step) {
    length = std::min(length, 2 * kMaxDimension);
    switch (rounding) {
      case board::SizeRounding::kHalfUp:
        return (length + step / 2) / step * step;
      case board::SizeRounding::kDown:
        return length / step * step;
      case board::SizeRounding::kUp:
        return RoundUp(length, step);
      case board::SizeRounding::kHalfDown:
        break;
    }
    return length;
  };
  return {bias(request.width, align.width), bias(request.height, align.height)};
}

// Only chroma is rounded up, so a size that splits a group of pixels leaves no room to draw it.
pixels::Layout TightLayout(const pixels::PixelFormat& pixel, Size size) {
  const uint32_t stride = size.width * pixel.group_bytes / pixel.group.width;
  pixels::Layout layout = {{{stride, stride * size.height}}};
  for (uint32_t i = 1; i < pixels::PlaneCount(pixel); ++i) {
    const Size chroma = pixels::PlaneExtent(pixel, i, size);
    layout[i] = {chroma.width, chroma.width * chroma.height};
    if (i >= pixel.memory_planes) layout[0].sizeimage += layout[i].sizeimage;
  }
  return layout;
}

uint32_t KeptField(const board::Entity& entity, const std::vector<uint32_t>& fields,
                   uint32_t field) {
  if (!fields.empty()) return std::ranges::count(fields, field) != 0 ? field : fields.front();
  const bool kept = field != V4L2_FIELD_ANY && (entity.unchecked.field || abi::kFields.Has(field));
  return kept ? field : uint32_t{V4L2_FIELD_NONE};
}

abi::Colorimetry KeptColorimetry(const board::Entity& entity, const buffers::Format& request) {
  if (const auto& stated = entity.video.value().colorimetry) return *stated;
  abi::Colorimetry fallback = DefaultColorimetry(*request.pixel);
  if (entity.unchecked.colorimetry) fallback = {.colorspace = V4L2_COLORSPACE_SRGB};
  return abi::Sanitized(request.colorimetry,
                        entity.unchecked.everything ? abi::Colorimetry() : fallback);
}

}  // namespace

bool SizeRange::Contains(Size size) const {
  const auto within = [&](uint32_t Size::*axis) {
    return size.*axis >= min.*axis && size.*axis <= max.*axis &&
           (size.*axis - min.*axis) % step.*axis == 0;
  };
  return within(&Size::width) && within(&Size::height);
}

NodeConfig::NodeConfig(const Hardware& hardware, size_t entity, const board::Video& spec)
    : hardware_(hardware), entity_(entity), spec_(spec), output_interval_(spec_.intervals.front()) {
  format_ = Adjust({.pixel = board::FindNodeFormat(spec_, spec_.default_pixel_format),
                    .size = spec_.default_size});
  format_.colorimetry = spec_.default_colorimetry.value_or(format_.colorimetry);
  // Only a running stream makes this fail, and there is none yet.
  static_cast<void>(DrivePipeline());
}

AutoConfig NodeConfig::PlanFor(Size size) const {
  // A node that crops or scales takes the source as it is.
  if (reshapes()) return {hardware_, entity_, std::nullopt};
  AutoConfig plan(hardware_, entity_, size);
  if (!plan.format() || plan.format()->size == size) return plan;

  // Blocks that trim a border need a larger source to give the size that was asked for.
  const Size got = plan.format()->size;
  const auto more = [](uint32_t wanted, uint32_t have) {
    return wanted > have ? 2 * wanted - have : wanted;
  };
  AutoConfig larger(hardware_, entity_,
                    Size{more(size.width, got.width), more(size.height, got.height)});
  if (larger.format() && larger.format()->size == size) return larger;
  return plan;
}

Size NodeConfig::SourceSize() const {
  const abi::Format* format = LinkedFormat(hardware_, entity_);
  if (format == nullptr) return spec_.default_size;
  Size size = geometry::ClosestSize(format->size, {});
  if (buffers::Weaves(spec_, format_, format->field)) size.height *= 2;
  return size;
}

Size NodeConfig::AdjustSize(Size request, const pixels::PixelFormat& pixel) const {
  geometry::Limits limits = buffers::SizeLimits(spec_, pixel);
  if (!spec_.discrete_sizes.empty()) {
    request = spec_.discrete_sizes[geometry::NearestIndex(request, spec_.discrete_sizes)];
  }
  if (Selections::CropSetsFormat(spec_)) {
    limits = buffers::Narrowed(limits, spec_.crop->limits);
    if (drives()) {
      const Rect source = Rect::Of(SourceSize());
      const Rect bounds = spec_.crop->bounds.value_or(source).Intersect(source);
      limits = buffers::Narrowed(limits, {.max = (bounds.empty() ? source : bounds).size()});
    }
  }
  request = geometry::ClosestSize(Biased(request, limits.align, spec_.rounding), limits);
  if (!drives() || reshapes()) return request;
  const std::optional<abi::Format> arriving = PlanFor(request).format();
  return arriving ? geometry::ClosestSize(arriving->size, limits) : request;
}

std::vector<SizeRange> NodeConfig::Sizes(const pixels::PixelFormat& pixel) const {
  SizeRange all = {AdjustSize({1, 1}, pixel), AdjustSize({kMaxDimension, kMaxDimension}, pixel),
                   buffers::SizeLimits(spec_, pixel).align};
  if (Selections::CropSetsFormat(spec_)) {
    all.step = buffers::Narrowed({.align = all.step}, spec_.crop->limits).align;
  }
  std::vector<Size> candidates = spec_.discrete_sizes;
  if (candidates.empty() && !reshapes() && Source() != nullptr) {
    for (const subdev::SizeRange& mode :
         AutoConfig(hardware_, entity_, std::nullopt).SourceSizes()) {
      if (mode.min != mode.max) return {all};
      candidates.push_back(mode.min);
    }
  }
  std::vector<SizeRange> sizes;
  const auto listed = [&](Size size) {
    return std::ranges::any_of(sizes, [&](const SizeRange& range) { return range.min == size; });
  };
  for (const Size candidate : candidates) {
    if (const Size size = AdjustSize(candidate, pixel); !listed(size))
      sizes.push_back({size, size});
  }
  // A scaler behind the source's modes reaches below the least of them.
  if (spec_.discrete_sizes.empty() && !listed(all.min)) return {all};
  return sizes;
}

buffers::Format NodeConfig::Adjust(buffers::Format request) const {
  const board::Entity& entity = hardware_.entity(entity_);
  if (request.pixel == nullptr || buffers::Offered(spec_, request.pixel->fourcc) == nullptr) {
    request.pixel =
        board::FindNodeFormat(spec_, entity.falls_back_to_first ? spec_.pixel_formats.front()
                                                                : spec_.default_pixel_format);
  }
  const pixels::PixelFormat& pixel = *request.pixel;
  if (spec_.opaque)
    return {.pixel = &pixel, .field = V4L2_FIELD_ANY, .layout = {{{0, pixel.group_bytes}}}};
  // Applications from before line-based metadata leave its size unset, or uninitialised.
  if (spec_.metadata && !entity.unchecked.everything &&
      geometry::ClosestSize(request.size, {}) != request.size) {
    request.size = SourceSize();
    request.layout = {};
  }
  const abi::Format asked = {0, request.size, request.field,
                             abi::Sanitized(request.colorimetry, {})};
  request.size = AdjustSize(request.size, pixel);

  request.field = KeptField(entity, spec_.fields, request.field);
  if (drives()) {
    const std::optional<abi::Format> source = PlanFor(request.size).format();
    request.field = V4L2_FIELD_NONE;
    if (source && source->field != V4L2_FIELD_ANY) request.field = source->field;
    StateColorimetry(request, source);
  } else {
    request.colorimetry = KeptColorimetry(entity, request);
    if (!entity.unchecked.flags) request.flags = 0;
  }

  const abi::Format adjusted = board::Adjusted(
      spec_.adjust_format, {0, request.size, request.field, request.colorimetry}, {.asked = asked});
  request.size = adjusted.size;
  request.colorimetry = adjusted.colorimetry;

  std::array<uint32_t, pixels::kMaxPlanes> strides = {};
  for (size_t i = 0; i < strides.size() && !spec_.fixed_stride; ++i) {
    strides[i] = request.layout[i].bytesperline;
  }
  const uint32_t align = spec_.RulesFor(pixel.fourcc).stride_align;
  request.layout =
      pixels::LayOut(pixel, request.size, align != 0 ? align : spec_.stride_align, strides);
  if (spec_.tight_layout && pixel.yuv() && pixel.drawn) {
    request.layout = TightLayout(pixel, request.size);
  }
  if (spec_.spare_line != 0) {
    request.layout[0].sizeimage += std::max(request.layout[0].bytesperline, spec_.spare_line);
  }
  return request;
}

buffers::Format NodeConfig::WithSize(Size size) const {
  buffers::Format format = format_;
  format.size = size;
  format.layout = {};
  return Adjust(format);
}

Result NodeConfig::SetFormat(const buffers::Format& format) {
  if (drives()) RETURN_IF_ERROR(PlanFor(format.size).Commit());
  // The rectangle in the buffer goes back to covering all of it.
  if (format.size != format_.size) (spec_.output ? wishes_.crop : wishes_.compose).reset();
  if (spec_.scaler) wishes_ = {};
  format_ = format;
  return Ok();
}

Selections NodeConfig::SelectionsFor(const buffers::Format& format, Size source) const {
  if (spec_.scaler)
    return {spec_, format, source, format == format_ ? wishes_ : Selections::Wishes()};
  Selections::Wishes wishes = wishes_;
  if (!spec_.output && source != wished_source_) wishes.crop.reset();
  if (format.size != format_.size) (spec_.output ? wishes.crop : wishes.compose).reset();
  return {spec_, format, source, wishes};
}

ResultOr<Rect> NodeConfig::SetSelection(uint32_t target, const Rect& request,
                                        geometry::Rounding rounding, bool busy) {
  const Selections before = selections();
  const bool crop = target == V4L2_SEL_TGT_CROP;
  const std::optional<Rect> rect =
      crop ? before.SolveCrop(request, rounding) : before.SolveCompose(request, rounding);
  if (!rect) {
    return Error(ERANGE, "no legal %s rectangle %s %s", abi::kSelectionTargets.NameOf(target),
                 !rounding.at_most ? "contains" : (rounding.at_least ? "equals" : "lies inside"),
                 ToString(request));
  }

  Selections::Wishes wishes = wishes_;
  (crop ? wishes.crop : wishes.compose) = rect;
  const buffers::Format format =
      crop && Selections::CropSetsFormat(spec_) && rect->size() != format_.size
          ? WithSize(rect->size())
          : format_;
  const Size canvas = Selections(spec_, format, SourceSize(), wishes).canvas();
  if (busy && canvas != before.canvas()) {
    return Error(EBUSY, "it would change the frames from %s to %s while there are buffers",
                 ToString(before.canvas()), ToString(canvas));
  }
  format_ = format;
  wishes_ = wishes;
  if (crop) wished_source_ = SourceSize();
  return *rect;
}

std::vector<Fraction> NodeConfig::Intervals(Size size) const {
  if (spec_.metadata) return {};
  if (spec_.output) return spec_.intervals;
  return Source() != nullptr ? PlanFor(size).Intervals() : std::vector<Fraction>();
}

Fraction NodeConfig::Interval() const {
  subdev::Subdev* source = Source();
  return source != nullptr ? source->source()->FrameInterval() : output_interval_;
}

Result NodeConfig::SetInterval(Fraction request) {
  const std::vector<Fraction> intervals = Intervals(format_.size);
  if (request.numerator == 0 || request.denominator == 0) request = intervals.front();
  const Fraction closest = std::ranges::min(
      intervals, {}, [&](Fraction f) { return std::abs(f.value() - request.value()); });
  if (spec_.output) {
    output_interval_ = closest;
    return Ok();
  }
  AutoConfig plan = PlanFor(format_.size);
  plan.SetInterval(closest);
  return plan.Commit();
}

subdev::Subdev* NodeConfig::Source() const {
  return drives() ? AutoConfig(hardware_, entity_, std::nullopt).source() : nullptr;
}

Result NodeConfig::DrivePipeline() { return drives() ? PlanFor(format_.size).Commit() : Ok(); }

Result NodeConfig::FollowSource() {
  const AutoConfig plan(hardware_, entity_, std::nullopt);
  RETURN_IF_ERROR(plan.Commit());
  return plan.format() ? SetFormat(WithSize(plan.format()->size)) : Ok();
}

}  // namespace v4l2emu::pipeline
