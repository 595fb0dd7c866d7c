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
  return static_cast<uint64_t>(
      std::max<int64_t>(std::min<int64_t>(length, kMax) + std::clamp(blanking, -kMax, kMax), 1));
}

// A gain with no model: 1 at the control's default.
double RelativeGain(const controls::Control& control, int64_t value) {
  const auto unity = static_cast<double>(control.spec().range.default_value);
  return unity > 0 ? static_cast<double>(value) / unity : 1 + static_cast<double>(value) / 16;
}

}  // namespace

Sensor::Sensor(Subdev& subdev, const SensorRules& rules)
    : subdev_(subdev), rules_(rules), spec_(subdev.spec().sensor.value()) {
  if (const board::Mode* mode = spec_.InitialMode()) {
    followed_format_ = mode->format;
    followed_format_.code = rules.Flip(mode->format.code);
  }
  subdev.controls().OnChange([this](controls::Control& control) { ControlChanged(control); });
}

Fraction Sensor::FrameInterval() const {
  if (const std::optional<Fraction> timed = TimedInterval(When::kInThisFrame)) return *timed;
  const StreamState* image = Image(When::kInThisFrame);
  return image != nullptr && image->interval.numerator != 0 ? image->interval : kDefaultInterval;
}

void Sensor::BeginFrame(uint64_t frame) {
  const uint64_t changed_in = std::exchange(frame_, frame);
  for (const uint32_t id : board::kFrameControls) {
    const controls::Control* control = subdev_.controls().Find(id);
    if (control == nullptr) continue;
    std::deque<Sample>& samples = latched_[id];
    // The framework can hold a value outside the range, but the hardware cannot act on one. Under a
    // held state, the range is that of a mode which has not begun.
    const int64_t value =
        held_ ? control->value()
              : std::clamp(control->value(), control->range().min, control->range().max);
    if (samples.empty() || samples.back().value != value) {
      samples.push_back({changed_in, value});
    }
    while (samples.size() > 1 && samples[1].frame + control->spec().delay <= frame) {
      samples.pop_front();
    }
  }
}

void Sensor::EndStream() {
  latched_.clear();
  held_.reset();
}

pixels::Picture Sensor::Capture(PadStream at) const {
  const State& state = Sent();
  abi::Format format = state.streams.at(at).format;
  format.code = rules_.SentCode(state, at);
  // A driver may store a size that no picture can have.
  if (!spec_.adjust_size.empty() && !format.size.Within({1, 1}, {kMaxDimension, kMaxDimension})) {
    format.size = spec_.InitialMode()->format.size;
  }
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
                      .light = light(),
                      .optics = spec_.optics,
                      .amplification = Amplification(),
                  }};
}

std::vector<host::Reading> Sensor::Readings() const {
  std::vector<host::Reading> readings;
  if (const std::optional<int64_t> value = Value(V4L2_CID_EXPOSURE)) {
    const auto lines = static_cast<double>(*value);
    readings.push_back({"exposure", {lines}});
    if (const std::optional<Fraction> interval = TimedInterval(When::kInThisFrame)) {
      const uint64_t frame_lines =
          Total(Image(When::kInThisFrame)->format.size.height, Value(V4L2_CID_VBLANK).value());
      readings.push_back(
          {"exposure_time", {interval->value() * lines / static_cast<double>(frame_lines)}});
    }
  }
  if (const controls::Control* gain = subdev_.controls().Find(V4L2_CID_ANALOGUE_GAIN))
    readings.push_back({"analogue_gain", {AnalogueGain(*gain, Value(gain->id()).value())}});
  if (const controls::Control* gain = subdev_.controls().Find(V4L2_CID_DIGITAL_GAIN))
    readings.push_back({"digital_gain", {RelativeGain(*gain, Value(gain->id()).value())}});
  return readings;
}

void Sensor::HoldState() {
  if (!held_) held_ = subdev_.active();
}

void Sensor::ActiveChanged() {
  const StreamState* image = Image();
  if (image == nullptr) return;
  const board::Mode* mode = rules_.ModeOf(subdev_.active());
  if (mode != mode_) EnterMode(*mode);
  if (image->interval != reported_interval_) SetBlankingFor(image->interval);
  const abi::Format old = std::exchange(followed_format_, image->format);
  Formulas({.format = old.code != image->format.code || old.size != image->format.size,
            .old_height = old.size.height})
      .FollowState();
  LimitExposure();
  ReportInterval();
}

void Sensor::FormatSet(PadStream at) {
  if (at != rules_.image() || mode_ == nullptr) return;
  if (spec_.stores_mode_only) {
    const abi::Format& format = Image()->format;
    subdev_.ReportFormat(at, {format.code, format.size, mode_->format.field,
                              spec_.ColorimetryOf(*mode_, format.code)});
  }
  if (spec_.format_resets_mode) {
    const board::Mode& mode = *std::exchange(mode_, nullptr);
    if (!mode.intervals.empty()) subdev_.ReportInterval(at, mode.intervals.front());
    ActiveChanged();
  }
  Formulas({.format = true}).FollowState();
  LimitExposure();
}

void Sensor::FormatTried(PadStream at, const abi::Format& format) {
  if (spec_.unknown_code != board::UnknownCode::kLast || at != rules_.image() || Image() == nullptr)
    return;
  abi::Format active = Image()->format;
  active.code = format.code;
  if (rules_.ModeOf(subdev_.active()) != &rules_.NearestMode(rules_.Flip(active.code), active.size))
    return;
  if (subdev_.streaming()) HoldState();
  subdev_.ReportFormat(at, active);
}

// A driver that has this rate already does nothing, not even note what was asked for.
void Sensor::IntervalSet(PadStream at) {
  if (at != rules_.image() || !rules_.IntervalIsApart()) return;
  const Fraction interval = Image()->interval;
  if (std::exchange(chosen_interval_, interval) == interval) {
    return subdev_.ReportInterval(at, reported_interval_);
  }
  reported_interval_ = interval;
  Formulas({.interval = true}).FollowState();
  LimitExposure();
}

void Sensor::ControlChanged(const controls::Control& control) {
  subdev_.Refresh();
  if (const StreamState* image = Image()) followed_format_ = image->format;
  Follow(control);
  ReportInterval();
}

void Sensor::Follow(const controls::Control& control) {
  Formulas().FollowControl(control.id());
  if (control.id() == V4L2_CID_VBLANK) LimitExposure();
}

void Sensor::EnterMode(const board::Mode& mode) {
  if (mode_ == nullptr || !rules_.IntervalIsApart()) {
    reported_interval_ = rules_.IntervalIsApart() ? Image()->interval : Fraction{};
  }
  mode_ = &mode;
  if (!mode.intervals.empty()) chosen_interval_ = mode.intervals.front();
  const auto react = [this](const controls::Control& changed) { Follow(changed); };
  for (const board::ModeControl& setting : mode.controls) {
    controls::Control& control = *subdev_.controls().Find(setting.id);
    control.SetRange(setting.range, react);
    control.SetValue(setting.range.default_value, react);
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
  if (range != exposure->range())
    exposure->SetRange(range, [this](const controls::Control& changed) {
      Formulas().FollowControl(changed.id());
    });
}

void Sensor::SetBlankingFor(Fraction interval) {
  if (interval.numerator == 0 || rules_.IntervalIsApart() || !TimedInterval(When::kNow)) return;
  const Size size = Image()->format.size;
  const double pixels = interval.value() * static_cast<double>(Value(V4L2_CID_PIXEL_RATE).value());
  const double lines =
      pixels / static_cast<double>(Total(size.width, Value(V4L2_CID_HBLANK, When::kNow).value()));
  controls::Control& vblank = *subdev_.controls().Find(V4L2_CID_VBLANK);
  vblank.SetValue(
      std::llround(std::clamp(lines - size.height, static_cast<double>(vblank.range().min),
                              static_cast<double>(vblank.range().max))),
      [this](const controls::Control& changed) { Follow(changed); });
}

// Where the controls set the timing, the frame interval ioctls report what they give.
void Sensor::ReportInterval() {
  const StreamState* image = Image();
  if (image == nullptr || image->interval.numerator == 0 || rules_.IntervalIsApart()) return;
  reported_interval_ = TimedInterval(When::kNow).value_or(image->interval);
  subdev_.ReportInterval(rules_.image(), reported_interval_);
}

const StreamState* Sensor::Image(When when) const {
  const State& state = when == When::kNow ? subdev_.active() : Sent();
  const auto found = state.streams.find(rules_.image());
  return found != state.streams.end() ? &found->second : nullptr;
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
  if (!rate || *rate <= 0 || !hblank || !vblank || Image(when) == nullptr) return std::nullopt;
  const Size size = Image(when)->format.size;
  return Fraction::Reduced(Total(size.width, *hblank) * Total(size.height, *vblank),
                           static_cast<uint64_t>(*rate));
}

double Sensor::Gain() const {
  const controls::Handler& controls = subdev_.controls();
  // With white_exposure the defaults mean nothing, so the sensor's own loop has to find the level.
  for (const uint32_t id :
       std::initializer_list<uint32_t>{V4L2_CID_EXPOSURE, V4L2_CID_ANALOGUE_GAIN}) {
    const controls::Control* control = controls.Find(id);
    if (spec_.white_exposure && control != nullptr && control->has(V4L2_CTRL_FLAG_INACTIVE) &&
        control->has(V4L2_CTRL_FLAG_VOLATILE)) {
      return 1;
    }
  }
  double gain = 1;
  double gain_at_defaults = 1;
  if (const controls::Control* exposure = controls.Find(V4L2_CID_EXPOSURE)) {
    // An automatic exposure may read 0.
    const int64_t least = exposure->has(V4L2_CTRL_FLAG_INACTIVE) ? 1 : 0;
    gain *= static_cast<double>(std::max(Value(V4L2_CID_EXPOSURE).value(), least));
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

double Sensor::Amplification() const {
  double gain = 1;
  const controls::Control* analogue = subdev_.controls().Find(V4L2_CID_ANALOGUE_GAIN);
  if (analogue == nullptr) analogue = subdev_.controls().Find(V4L2_CID_GAIN);
  if (analogue != nullptr) gain *= AnalogueGain(*analogue, Value(analogue->id()).value());
  if (const controls::Control* digital = subdev_.controls().Find(V4L2_CID_DIGITAL_GAIN)) {
    gain *= RelativeGain(*digital, Value(V4L2_CID_DIGITAL_GAIN).value());
  }
  return gain;
}

double Sensor::AnalogueGain(const controls::Control& control, int64_t value) const {
  if (!spec_.analogue_gain) return RelativeGain(control, value);
  const board::GainModel& model = *spec_.analogue_gain;
  const auto x = static_cast<double>(value);
  if (model.decibels != 0) return std::pow(10, model.decibels * x / 20);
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
