#include "emulator/subdev/sensor_rules.h"

#include <algorithm>
#include <limits>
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
  return a == b || FlippedBy(a, 1) == b || FlippedBy(a, 2) == b || FlippedBy(a, 3) == b;
}

// What a driver does not set is left as it was in the request.
abi::Colorimetry Filled(const abi::Colorimetry& own, const abi::Colorimetry& request) {
  const auto either = [](uint32_t a, uint32_t b) { return a != 0 ? a : b; };
  return {either(own.colorspace, request.colorspace), either(own.transfer, request.transfer),
          either(own.encoding, request.encoding), either(own.quantization, request.quantization)};
}

template <class T>
T Narrowed(int64_t value) {
  return static_cast<T>(
      std::clamp<int64_t>(value, std::numeric_limits<T>::min(), std::numeric_limits<T>::max()));
}

}  // namespace

SensorRules::SensorRules(const board::Entity& entity, const controls::Handler& controls,
                         const State& active)
    : BlockRules(entity), sensor_(entity.sensor.value()), controls_(controls), active_(active) {
  while (image_.pad + 1 < entity.pads.size() && entity.pads[image_.pad].sink) ++image_.pad;
}

void SensorRules::Reset(State& state) const {
  BlockRules::Reset(state);
  if (!state.streams.contains(image_)) return;
  abi::Format format =
      HasModes(image_) ? sensor_.InitialMode()->format : state.streams.at(image_).format;
  format.code = Flip(format.code);
  if (HasModes(image_)) state.streams.at(image_).crop = sensor_.InitialMode()->crop;
  SetFormat(state, image_, format);
}

void SensorRules::Refresh(State& state) const {
  if (sensor_.flips_wait_for_format) return;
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

std::vector<Fraction> SensorRules::ListedIntervals(PadStream at, uint32_t code, Size size) const {
  if (!HasModes(at)) return Intervals(at, code, size);
  const board::Mode& mode = NearestMode(Flip(code), size);
  return mode.listed_intervals.empty() ? mode.intervals : mode.listed_intervals;
}

void SensorRules::SetFormat(State& state, PadStream at, const abi::Format& request) const {
  if (FollowsImage(at)) return;
  if (at != image_) return BlockRules::SetFormat(state, at, request);

  StreamState& stream = state.streams.at(at);
  abi::Format unflipped = request;
  unflipped.code = ClosestUnflippedCode(state, request.code);
  if (HasModes(at)) {
    SetMode(state, unflipped.code, request);
  } else {
    BlockRules::SetFormat(state, at, unflipped);
  }
  stream.format.code = Flip(stream.format.code);
  state.flips = Flips();
  UpdateEmbeddedData(state);
}

void SensorRules::SetMode(State& state, uint32_t unflipped_code, const abi::Format& request) const {
  StreamState& stream = state.streams.at(image_);
  const board::Mode& mode = NearestMode(unflipped_code, request.size);
  const bool keeps_interval =
      stream.interval.numerator != 0 && (&mode == ModeOf(state) || IntervalIsApart());
  if (!keeps_interval && !mode.intervals.empty()) stream.interval = mode.intervals.front();
  if (sensor_.adjust_crop.empty()) stream.crop = mode.crop;

  const board::Unchecked unchecked = entity().unchecked;
  stream.format = {unflipped_code,
                   sensor_.adjust_size.empty()
                       ? mode.format.size
                       : Adjust(state, sensor_.adjust_size, Rect::Of(request.size)).size(),
                   unchecked.field ? request.field : mode.format.field,
                   Filled(sensor_.ColorimetryOf(mode, unflipped_code),
                          unchecked.colorimetry ? request.colorimetry : abi::Colorimetry()),
                   unchecked.flags ? request.flags : 0};
}

Rect SensorRules::Adjust(const State& state, const std::vector<board::Definition>& formulas,
                         const Rect& rect) const {
  board::Values values = ValuesFor(state);
  const Rect& crop = state.streams.at(image_).crop;
  values["crop_width"] = crop.width;
  values["crop_height"] = crop.height;
  values["left"] = rect.left;
  values["top"] = rect.top;
  values["width"] = rect.width;
  values["height"] = rect.height;
  for (const board::Definition& part : formulas) values[part.name] = part.formula.Evaluate(values);
  return {Narrowed<int32_t>(values["left"]), Narrowed<int32_t>(values["top"]),
          Narrowed<uint32_t>(values["width"]), Narrowed<uint32_t>(values["height"])};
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
      if (!HasModes(at)) return Window(state, at);
      return Adjust(state, sensor_.report_crop,
                    ModeOf(state)->reported_crop.value_or(Window(state, at)));
    case V4L2_SEL_TGT_CROP_BOUNDS:
      return pad(at).crop ? BlockRules::Selection(state, at, target) : sensor_.active_area;
    case V4L2_SEL_TGT_CROP_DEFAULT:
      return BlockRules::Selection(state, at, target).value_or(sensor_.active_area);
    default:
      return std::nullopt;
  }
}

void SensorRules::SetSelection(State& state, PadStream at, const SelectionRequest& request) const {
  if (HasModes(at) && !sensor_.adjust_crop.empty() && request.target == V4L2_SEL_TGT_CROP) {
    StreamState& stream = state.streams.at(at);
    const geometry::Limits any;
    // Whatever the formulas say, the sensor reads only pixels that it has.
    const Rect crop = geometry::Closest(Adjust(state, sensor_.adjust_crop, request.rect),
                                        {any, sensor_.active_area});
    if (crop.size() != stream.crop.size()) stream.format.size = crop.size();
    stream.crop = crop;
    return UpdateEmbeddedData(state);
  }
  // A mode's crop is the only legal one, and so the closest.
  if (HasModes(at) || (request.target == V4L2_SEL_TGT_CROP && !pad(at).crop)) return;
  BlockRules::SetSelection(state, at, request);
}

const board::Mode* SensorRules::ModeOf(const State& state) const {
  if (sensor_.modes.empty() || !state.streams.contains(image_)) return nullptr;
  const abi::Format& format = state.streams.at(image_).format;
  return &NearestMode(FlippedBy(format.code, state.flips), format.size);
}

uint32_t SensorRules::SentCode(const State& state, PadStream at) const {
  const uint32_t code = state.streams.at(at).format.code;
  return at == image_ ? FlippedBy(code, state.flips ^ Flips(/*seen=*/false)) : code;
}

board::Values SensorRules::ValuesFor(const State& state) const {
  board::Values values = sensor_.ValuesFor(*ModeOf(state), state.streams.at(image_).format);
  for (const auto& [name, id] : sensor_.control_ids) {
    const controls::Control& control = *controls_.Find(id);
    values.emplace(name, board::FormulaValue(control.spec(), Seen(control)));
  }
  return values;
}

bool SensorRules::IntervalIsApart() const {
  return std::ranges::find(sensor_.formulas, uint32_t{V4L2_CID_VBLANK},
                           &board::ControlFormula::id) != sensor_.formulas.end();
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

uint32_t SensorRules::Flips(bool seen) const {
  const auto on = [&](uint32_t id) {
    const controls::Control* control = controls_.Find(id);
    return sensor_.flips_change_order && control != nullptr &&
           (seen ? Seen(*control) : control->value()) != 0;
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
  if (found == codes.end() && sensor_.unknown_code == board::UnknownCode::kLast &&
      active_.streams.contains(image_)) {
    found =
        std::ranges::find(codes, FlippedBy(active_.streams.at(image_).format.code, active_.flips));
  }
  if (found == codes.end() && sensor_.unknown_code == board::UnknownCode::kNearest) {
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
  if (modes.empty()) return NearestMode(sensor_.modes.front().format.code, size);
  return *modes[geometry::NearestIndex(size, sizes)];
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
