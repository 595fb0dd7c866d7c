#include "emulator/subdev/sensor.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "emulator/abi/bus_code.h"

namespace v4l2emu::subdev {
namespace {

constexpr Fraction kDefaultInterval = {1, 30};

// A picture's length with its blanking. The bound keeps a product of two within 64 bits.
uint64_t Total(uint32_t length, int64_t blanking) {
  constexpr int64_t kMax = int64_t{1} << 30;
  return static_cast<uint64_t>(std::max<int64_t>(length + std::clamp(blanking, -kMax, kMax), 1));
}

// A gain with no model: 1 at the control's default.
double RelativeGain(const controls::Control& control, int64_t value) {
  const auto unity = static_cast<double>(control.spec().range.default_value);
  return unity > 0 ? static_cast<double>(value) / unity : 1 + static_cast<double>(value) / 16;
}

}  // namespace

Sensor::Sensor(Subdev& subdev, const SensorRules& rules)
    : subdev_(subdev), rules_(rules), spec_(subdev.spec().sensor.value()) {
  subdev.controls().OnChange([this](controls::Control& control) { ControlChanged(control); });
}

Fraction Sensor::FrameInterval() const {
  if (const std::optional<Fraction> timed = TimedInterval(When::kInThisFrame)) return *timed;
  const StreamState* image = Image();
  return image != nullptr && image->interval.numerator != 0 ? image->interval : kDefaultInterval;
}

void Sensor::BeginFrame(uint64_t frame) {
  const uint64_t changed_in = std::exchange(frame_, frame);
  for (const uint32_t id : board::kFrameControls) {
    const controls::Control* control = subdev_.controls().Find(id);
    if (control == nullptr) continue;
    std::deque<Sample>& samples = latched_[id];
    if (samples.empty() || samples.back().value != control->value()) {
      samples.push_back({changed_in, control->value()});
    }
    while (samples.size() > 1 && samples[1].frame + control->spec().delay <= frame) {
      samples.pop_front();
    }
  }
}

pixels::Picture Sensor::Capture(PadStream at) const {
  const State& state = subdev_.active();
  const abi::Format& format = state.streams.at(at).format;
  const abi::CodeFamily family = abi::TraitsOf(format.code).family;
  if (family == abi::CodeFamily::kMetadata ||
      (family == abi::CodeFamily::kOther && at != rules_.image())) {
    return {format, EmbeddedData()};
  }
  return {format, pixels::Exposure{
                      .scene = scene(),
                      .frame = frame_,
                      .array = spec_.pixel_array == Size{} ? format.size : spec_.pixel_array,
                      .crop = rules_.Window(state, at),
                      .horizontal_flip = Value(V4L2_CID_HFLIP).value_or(0) != 0,
                      .vertical_flip = Value(V4L2_CID_VFLIP).value_or(0) != 0,
                      .gain = Gain(),
                      .black_level = spec_.black_level,
                      .linear = spec_.linear,
                      .pattern = Pattern(),
                  }};
}

void Sensor::ActiveChanged() {
  const StreamState* image = Image();
  if (image == nullptr) return;
  const board::Mode* mode = rules_.ModeOf(subdev_.active());
  if (mode != mode_) EnterMode(*mode);
  if (image->interval != reported_interval_) SetBlankingFor(image->interval);
  LimitExposure();
  ReportInterval();
}

void Sensor::FormatSet(PadStream at) {
  if (!spec_.format_resets_mode || at != rules_.image()) return;
  const board::Mode& mode = *std::exchange(mode_, nullptr);
  if (!mode.intervals.empty()) subdev_.ReportInterval(at, mode.intervals.front());
  ActiveChanged();
}

void Sensor::ControlChanged(const controls::Control& control) {
  if (control.id() == V4L2_CID_VBLANK) LimitExposure();
  subdev_.Refresh();
  ReportInterval();
}

void Sensor::EnterMode(const board::Mode& mode) {
  mode_ = &mode;
  reported_interval_ = {};
  for (const board::ModeControl& setting : mode.controls) {
    controls::Control& control = *subdev_.controls().Find(setting.id);
    control.SetRange(setting.range);
    control.SetValue(setting.range.default_value);
  }
}

void Sensor::LimitExposure() {
  controls::Control* exposure = subdev_.controls().Find(V4L2_CID_EXPOSURE);
  if (!spec_.exposure_margin || exposure == nullptr || Image() == nullptr) return;
  const uint64_t lines =
      Total(Image()->format.size.height, Value(V4L2_CID_VBLANK, When::kNow).value_or(0));
  controls::Range range = exposure->range();
  const int64_t room =
      std::max<int64_t>(static_cast<int64_t>(lines) - *spec_.exposure_margin - range.min, 0);
  range.max = range.min + room - static_cast<int64_t>(static_cast<uint64_t>(room) % range.step);
  range.default_value = exposure->spec().range.default_value;
  if (mode_ != nullptr) {
    for (const board::ModeControl& setting : mode_->controls) {
      if (setting.id == V4L2_CID_EXPOSURE) range.default_value = setting.range.default_value;
    }
  }
  range.default_value = std::min(range.default_value, range.max);
  if (range != exposure->range()) exposure->SetRange(range);
}

void Sensor::SetBlankingFor(Fraction interval) {
  if (interval.numerator == 0 || !TimedInterval(When::kNow)) return;
  const Size size = Image()->format.size;
  const double pixels = interval.value() * static_cast<double>(Value(V4L2_CID_PIXEL_RATE).value());
  const double lines =
      pixels / static_cast<double>(Total(size.width, Value(V4L2_CID_HBLANK, When::kNow).value()));
  controls::Control& vblank = *subdev_.controls().Find(V4L2_CID_VBLANK);
  vblank.SetValue(
      std::llround(std::clamp(lines - size.height, static_cast<double>(vblank.range().min),
                              static_cast<double>(vblank.range().max))));
}

// Where the controls set the timing, the frame interval ioctls report what they give.
void Sensor::ReportInterval() {
  const StreamState* image = Image();
  if (image == nullptr || image->interval.numerator == 0) return;
  reported_interval_ = TimedInterval(When::kNow).value_or(image->interval);
  subdev_.ReportInterval(rules_.image(), reported_interval_);
}

const StreamState* Sensor::Image() const {
  const auto found = subdev_.active().streams.find(rules_.image());
  return found != subdev_.active().streams.end() ? &found->second : nullptr;
}

std::optional<int64_t> Sensor::Value(uint32_t id, When when) const {
  if (const auto found = latched_.find(id); when == When::kInThisFrame && found != latched_.end()) {
    return found->second.front().value;
  }
  const controls::Control* control = subdev_.controls().Find(id);
  return control != nullptr ? std::optional(control->value()) : std::nullopt;
}

std::optional<Fraction> Sensor::TimedInterval(When when) const {
  const std::optional<int64_t> rate = Value(V4L2_CID_PIXEL_RATE);
  const std::optional<int64_t> hblank = Value(V4L2_CID_HBLANK, when);
  const std::optional<int64_t> vblank = Value(V4L2_CID_VBLANK, when);
  if (!rate || *rate <= 0 || !hblank || !vblank || Image() == nullptr) return std::nullopt;
  const Size size = Image()->format.size;
  return Fraction::Reduced(Total(size.width, *hblank) * Total(size.height, *vblank),
                           static_cast<uint64_t>(*rate));
}

double Sensor::Gain() const {
  const controls::Handler& controls = subdev_.controls();
  double gain = 1;
  double gain_at_defaults = 1;
  if (const controls::Control* exposure = controls.Find(V4L2_CID_EXPOSURE)) {
    gain *= static_cast<double>(Value(V4L2_CID_EXPOSURE).value());
    gain_at_defaults *=
        static_cast<double>(std::max<int64_t>(exposure->spec().range.default_value, 1));
  }
  const controls::Control* analogue = controls.Find(V4L2_CID_ANALOGUE_GAIN);
  if (analogue == nullptr) analogue = controls.Find(V4L2_CID_GAIN);
  if (analogue != nullptr) {
    gain *= AnalogueGain(*analogue, Value(analogue->id()).value());
    gain_at_defaults *= AnalogueGain(*analogue, analogue->spec().range.default_value);
  }
  if (const controls::Control* digital = controls.Find(V4L2_CID_DIGITAL_GAIN)) {
    gain *= RelativeGain(*digital, Value(V4L2_CID_DIGITAL_GAIN).value());
  }
  gain /= spec_.white_exposure.value_or(gain_at_defaults);
  return std::isfinite(gain) ? std::max(gain, 0.0) : 0;
}

double Sensor::AnalogueGain(const controls::Control& control, int64_t value) const {
  if (!spec_.analogue_gain) return RelativeGain(control, value);
  const board::GainModel& model = *spec_.analogue_gain;
  const auto x = static_cast<double>(value);
  return (model.m0 * x + model.c0) / (model.m1 * x + model.c1);
}

pixels::TestPattern Sensor::Pattern() const {
  const auto index = static_cast<size_t>(Value(V4L2_CID_TEST_PATTERN).value_or(0));
  if (index < spec_.patterns.size()) return spec_.patterns[index];
  return index == 0 ? pixels::TestPattern::kOff : pixels::TestPattern::kBars;
}

pixels::Bytes Sensor::EmbeddedData() const {
  pixels::Bytes bytes;
  const auto append = [&bytes](uint64_t word) {
    for (int shift = 0; shift < 32; shift += 8)
      bytes.data.push_back(static_cast<uint8_t>(word >> shift));
  };
  append(frame_);
  for (const uint32_t id : board::kFrameControls)
    append(static_cast<uint64_t>(Value(id).value_or(0)));
  return bytes;
}

}  // namespace v4l2emu::subdev
