#include "emulator/subdev/sensor_rules.h"

#include <algorithm>
#include <utility>

#include "emulator/abi/bus_code.h"
#include "emulator/board/contains.h"

namespace v4l2emu::subdev {
namespace {

// The internal pad at which a sensor with embedded data shows its pixel array.
constexpr uint32_t kArrayPad = 1;

uint32_t FlippedBy(uint32_t code, uint32_t flips) {
  return abi::Flipped(code, (flips & 1) != 0, (flips & 2) != 0);
}

bool DifferInOrderAlone(uint32_t a, uint32_t b) {
  return FlippedBy(a, 1) == b || FlippedBy(a, 2) == b || FlippedBy(a, 3) == b;
}

}  // namespace

SensorRules::SensorRules(const board::Entity& entity, const controls::Handler& controls)
    : BlockRules(entity), sensor_(entity.sensor.value()), controls_(controls) {
  while (image_.pad + 1 < entity.pads.size() && entity.pads[image_.pad].sink) ++image_.pad;
}

void SensorRules::Reset(State& state) const {
  BlockRules::Reset(state);
  if (!state.streams.contains(image_)) return;
  abi::Format format =
      HasModes(image_) ? sensor_.modes.front().format : state.streams.at(image_).format;
  format.code = Flip(format.code);
  SetFormat(state, image_, format);
}

void SensorRules::Refresh(State& state) const {
  const uint32_t changed = std::exchange(state.flips, Flips()) ^ Flips();
  if (!state.streams.contains(image_)) return;
  uint32_t& code = state.streams.at(image_).format.code;
  code = FlippedBy(code, changed);
}

std::vector<uint32_t> SensorRules::Codes(const State& state, PadStream at) const {
  if (FollowsImage(at)) return {state.streams.at(at).format.code};
  if (at != image_) return BlockRules::Codes(state, at);
  std::vector<uint32_t> codes = UnflippedCodes(state);
  for (uint32_t& code : codes) code = Flip(code);
  return codes;
}

std::vector<SizeRange> SensorRules::Sizes(const State& state, PadStream at, uint32_t code) const {
  if (FollowsImage(at)) {
    const Size size = state.streams.at(at).format.size;
    return {{size, size}};
  }
  if (!HasModes(at)) return BlockRules::Sizes(state, at, code);
  std::vector<SizeRange> sizes;
  for (const board::Mode& mode : sensor_.modes) {
    if (board::Contains(mode.codes, Flip(code)))
      sizes.push_back({mode.format.size, mode.format.size});
  }
  return sizes;
}

std::vector<Fraction> SensorRules::Intervals(PadStream at, uint32_t code, Size size) const {
  if (!HasModes(at)) return BlockRules::Intervals(at, code, size);
  return NearestMode(Flip(code), size).intervals;
}

void SensorRules::SetFormat(State& state, PadStream at, const abi::Format& request) const {
  if (FollowsImage(at)) return;
  if (at != image_) return BlockRules::SetFormat(state, at, request);

  StreamState& stream = state.streams.at(at);
  abi::Format unflipped = request;
  unflipped.code = ClosestUnflippedCode(state, request.code);
  if (HasModes(at)) {
    const board::Mode& mode = NearestMode(unflipped.code, request.size);
    const bool same_mode = &mode == ModeOf(state) && stream.interval.numerator != 0;
    if (!same_mode && !mode.intervals.empty()) stream.interval = mode.intervals.front();
    stream.format = mode.format;
    stream.format.code = unflipped.code;
    stream.format.colorimetry = abi::ColorimetryFor(unflipped.code, mode.format);
    stream.crop = mode.crop;
  } else {
    BlockRules::SetFormat(state, at, unflipped);
  }
  stream.format.code = Flip(stream.format.code);
  state.flips = Flips();
  UpdateEmbeddedData(state);
}

bool SensorRules::HasSelections() const {
  return sensor_.has_selections || BlockRules::HasSelections();
}

std::optional<Rect> SensorRules::Selection(const State& state, PadStream at,
                                           uint32_t target) const {
  if (at != image_ || !sensor_.has_selections || pad(at).fixed_selections.contains(target))
    return BlockRules::Selection(state, at, target);
  switch (target) {
    case V4L2_SEL_TGT_NATIVE_SIZE:
      return Rect::Of(sensor_.pixel_array);
    case V4L2_SEL_TGT_CROP:
      return Window(state, at);
    case V4L2_SEL_TGT_CROP_BOUNDS:
      return pad(at).crop ? BlockRules::Selection(state, at, target) : sensor_.active_area;
    case V4L2_SEL_TGT_CROP_DEFAULT:
      return BlockRules::Selection(state, at, target).value_or(sensor_.active_area);
    default:
      return std::nullopt;
  }
}

void SensorRules::SetSelection(State& state, PadStream at, const SelectionRequest& request) const {
  // A mode's crop is the only legal one, and so the closest.
  if (HasModes(at) || (request.target == V4L2_SEL_TGT_CROP && !pad(at).crop)) return;
  BlockRules::SetSelection(state, at, request);
}

const board::Mode* SensorRules::ModeOf(const State& state) const {
  if (sensor_.modes.empty() || !state.streams.contains(image_)) return nullptr;
  const abi::Format& format = state.streams.at(image_).format;
  return &NearestMode(Flip(format.code), format.size);
}

Rect SensorRules::Window(const State& state, PadStream at) const {
  const StreamState& stream = state.streams.at(at);
  if (HasModes(at) || (sensor_.has_selections && pad(at).crop)) return stream.crop;
  return sensor_.pixel_array == Size{} ? Rect::Of(stream.format.size) : sensor_.active_area;
}

std::optional<Rect> SensorRules::Origin(const State& state, PadStream source) const {
  if (sensor_.has_selections && pad(source).crop && !pad(source).independent) {
    return sensor_.active_area;
  }
  return BlockRules::Origin(state, source);
}

uint32_t SensorRules::Flips() const {
  const auto on = [this](uint32_t id) {
    const controls::Control* control = controls_.Find(id);
    return sensor_.flips_change_order && control != nullptr && control->value() != 0;
  };
  return (on(V4L2_CID_HFLIP) ? 1U : 0U) | (on(V4L2_CID_VFLIP) ? 2U : 0U);
}

uint32_t SensorRules::Flip(uint32_t code) const { return FlippedBy(code, Flips()); }

std::vector<uint32_t> SensorRules::UnflippedCodes(const State& state) const {
  if (sensor_.modes.empty()) return BlockRules::Codes(state, image_);
  std::vector<uint32_t> codes;
  for (const board::Mode& mode : sensor_.modes) {
    for (const uint32_t code : mode.codes) {
      if (!board::Contains(codes, code)) codes.push_back(code);
    }
  }
  return codes;
}

uint32_t SensorRules::ClosestUnflippedCode(const State& state, uint32_t request) const {
  const std::vector<uint32_t> codes = UnflippedCodes(state);
  auto found = std::find(codes.begin(), codes.end(), Flip(request));
  if (found == codes.end()) {
    // A sensor cannot change its mosaic, but it can give the depth that was asked for.
    found = std::find_if(codes.begin(), codes.end(),
                         [request](uint32_t code) { return DifferInOrderAlone(code, request); });
  }
  if (found != codes.end()) return *found;
  return sensor_.modes.empty() ? pad(image_).format.code : codes.front();
}

const board::Mode& SensorRules::NearestMode(uint32_t unflipped_code, Size size) const {
  std::vector<const board::Mode*> modes;
  std::vector<Size> sizes;
  for (const board::Mode& mode : sensor_.modes) {
    if (!board::Contains(mode.codes, unflipped_code)) continue;
    modes.push_back(&mode);
    sizes.push_back(mode.format.size);
  }
  return modes.empty() ? sensor_.modes.front() : *modes[geometry::NearestIndex(size, sizes)];
}

void SensorRules::UpdateEmbeddedData(State& state) const {
  const abi::Format image = state.streams.at(image_).format;
  for (auto& [at, stream] : state.streams) {
    if (!FollowsImage(at)) continue;
    if (at.pad == kArrayPad) {
      stream.format = {Flip(image.code), sensor_.pixel_array, image.field, image.colorimetry};
    } else {
      stream.format = {abi::MetadataCodeFor(image.code),
                       {image.size.width, sensor_.embedded_lines}};
    }
    stream.crop = stream.compose = Rect::Of(stream.format.size);
  }
}

}  // namespace v4l2emu::subdev
