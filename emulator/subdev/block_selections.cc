// BlockRules: crop and compose rectangles.
#include <algorithm>

#include "emulator/abi/bus_code.h"
#include "emulator/subdev/block_rules.h"
#include "emulator/subdev/stages.h"

namespace v4l2emu::subdev {

bool BlockRules::HasSelections() const {
  return std::any_of(entity_.pads.begin(), entity_.pads.end(), [](const board::Pad& pad) {
    return pad.crop || pad.compose || !pad.fixed_selections.empty();
  });
}

std::optional<Rect> BlockRules::Selection(const State& state, PadStream at, uint32_t target) const {
  const board::Pad& spec = pad(at);
  const StreamState& stream = state.streams.at(at);
  if (const auto fixed = spec.fixed_selections.find(target); fixed != spec.fixed_selections.end())
    return fixed->second;
  if (spec.crop) {
    if (target == V4L2_SEL_TGT_CROP) return stream.crop;
    if (target == V4L2_SEL_TGT_CROP_BOUNDS && !spec.crop->hide_bounds) {
      return CropSpace(spec, BeforeCrop(state, at)).bounds;
    }
    if (target == V4L2_SEL_TGT_CROP_DEFAULT && spec.crop->default_rect) {
      return DefaultCrop(spec, BeforeCrop(state, at));
    }
  }
  if (spec.compose) {
    if (target == V4L2_SEL_TGT_COMPOSE) return stream.compose;
    if (target == V4L2_SEL_TGT_COMPOSE_BOUNDS && !spec.compose->hide_bounds) {
      return ComposeBounds(spec, stream.crop.size());
    }
  }
  return std::nullopt;
}

void BlockRules::SetSelection(State& state, PadStream at, const SelectionRequest& request) const {
  if (pad(at).fixed_selections.contains(request.target)) return;
  if (request.target == V4L2_SEL_TGT_CROP) {
    const std::optional<board::Crop>& crop = pad(at).crop;
    SetCrop(state, at, crop && crop->full_width ? WholeLines(state, at, request) : request);
    ShiftMosaic(state, at);
  } else {
    SetCompose(state, at, request);
  }
}

SelectionRequest BlockRules::WholeLines(const State& state, PadStream at,
                                        const SelectionRequest& request) const {
  const auto lines = static_cast<int32_t>(BeforeCrop(state, at).height);
  const bool mosaic =
      abi::TraitsOf(state.streams.at(at).format.code).family == abi::CodeFamily::kBayer;
  const int32_t top = std::clamp(request.rect.top, 0, lines) & (mosaic ? ~0 : ~1);
  const uint32_t height = std::min(request.rect.height & ~1U, static_cast<uint32_t>(lines - top));
  return {request.target, {0, top, kMaxDimension, height}};
}

void BlockRules::ShiftMosaic(State& state, PadStream source) const {
  const std::optional<board::Crop>& crop = pad(source).crop;
  const std::optional<PadStream> leader = Leader(state, source);
  if (!crop || !crop->full_width || !leader) return;
  StreamState& stream = state.streams.at(source);
  stream.format.code =
      abi::Flipped(state.streams.at(*leader).format.code, false, stream.crop.top % 2 != 0);
}

void BlockRules::SetCrop(State& state, PadStream at, const SelectionRequest& request) const {
  const board::Pad& spec = pad(at);
  StreamState& stream = state.streams.at(at);
  const geometry::Space space = CropSpace(spec, BeforeCrop(state, at));
  if (request.keep_config || (spec.crop && spec.crop->keep_config)) {
    const std::vector<PadStream> followers = Followers(state, at);
    stream.crop = ClosestAccepted(request.rect, space, request.rounding, stream.crop.size(),
                                  [&](Size size) { return CropMayBe(state, at, followers, size); });
    if (spec.sink && !spec.compose) stream.compose = Rect::Of(stream.crop.size());
    PassThroughAbsentCrops(state, followers);
    return;
  }
  stream.crop = Closest(request.rect, space, request.rounding);
  if (spec.sink) {
    stream.compose = DefaultCompose(spec, stream.crop.size());
    ResetFollowers(state, at);
  } else if (Origin(state, at)) {
    stream.format.size = OutputSize(spec, stream.crop.size(), stream.crop.size());
  }
}

void BlockRules::SetCompose(State& state, PadStream sink, const SelectionRequest& request) const {
  StreamState& stream = state.streams.at(sink);
  const geometry::Space space = ComposeSpace(pad(sink), stream.crop.size());
  if (OnCanvas(sink)) {
    stream.compose = Closest(request.rect, space, request.rounding);
    return;
  }
  const Rect wanted = Rect::Of(request.rect.size());
  if (request.keep_config) {
    const std::vector<PadStream> followers = Followers(state, sink);
    stream.compose =
        ClosestAccepted(wanted, space, request.rounding, stream.compose.size(),
                        [&](Size size) { return ComposeMayBe(state, followers, size); });
    PassThroughAbsentCrops(state, followers);
    return;
  }
  stream.compose = Closest(wanted, space, request.rounding);
  ResetFollowers(state, sink);
}

void BlockRules::PassThroughAbsentCrops(State& state, const std::vector<PadStream>& sources) const {
  for (const PadStream source : sources) {
    if (pad(source).crop) continue;
    state.streams.at(source).crop = DefaultCrop(pad(source), BeforeCrop(state, source));
  }
}

bool BlockRules::CropMayBe(const State& state, PadStream at,
                           const std::vector<PadStream>& followers, Size size) const {
  const board::Pad& spec = pad(at);
  const StreamState& stream = state.streams.at(at);
  if (!spec.sink) {
    return !Origin(state, at) || OutputSize(spec, stream.format.size, size) == stream.format.size;
  }
  if (spec.compose) return Closest(stream.compose, ComposeSpace(spec, size)) == stream.compose;
  return ComposeMayBe(state, followers, size);
}

bool BlockRules::ComposeMayBe(const State& state, const std::vector<PadStream>& followers,
                              Size size) const {
  return std::all_of(followers.begin(), followers.end(), [&](PadStream source) {
    const board::Pad& spec = pad(source);
    const StreamState& stream = state.streams.at(source);
    const Rect origin = Rect::Of(Trimmed(spec, size));
    if (spec.crop) return Closest(stream.crop, CropSpace(spec, origin)) == stream.crop;
    return OutputSize(spec, stream.format.size, DefaultCrop(spec, origin).size()) ==
           stream.format.size;
  });
}

}  // namespace v4l2emu::subdev
