#include <algorithm>
#include <cmath>
#include <utility>

#include "emulator/board/limits.h"
#include "emulator/board/read.h"
#include "emulator/board/read_optics.h"
#include "emulator/controls/catalog.h"

namespace v4l2emu::board {
namespace {

using pixels::TestPattern;

constexpr abi::Named kPatterns[] = {{"off", static_cast<uint32_t>(TestPattern::kOff)},
                                    {"bars", static_cast<uint32_t>(TestPattern::kBars)},
                                    {"fade", static_cast<uint32_t>(TestPattern::kFade)},
                                    {"solid", static_cast<uint32_t>(TestPattern::kSolid)},
                                    {"noise", static_cast<uint32_t>(TestPattern::kNoise)}};

constexpr abi::Named kUnknownCodes[] = {{"nearest", static_cast<uint32_t>(UnknownCode::kNearest)},
                                        {"first", static_cast<uint32_t>(UnknownCode::kFirst)},
                                        {"last", static_cast<uint32_t>(UnknownCode::kLast)}};

constexpr size_t kMaxModes = 256;
constexpr uint32_t kMaxBinning = 16;
constexpr double kMaxCoefficient = 1e9;
constexpr double kMaxDecibels = 20;

controls::Spec* FindControl(std::vector<controls::Spec>& controls, uint32_t id) {
  const auto found = std::find_if(controls.begin(), controls.end(),
                                  [id](const controls::Spec& spec) { return spec.id == id; });
  return found != controls.end() ? &*found : nullptr;
}

Mode ReadMode(const Field& field, const Field& entity, std::span<const controls::Spec> controls) {
  Mode mode;
  mode.format = field.Require("format").AsFormat().value_or(abi::Format{.size = {1, 1}});
  if (mode.format.field == V4L2_FIELD_ANY) field["format"].Fault("a mode's field cannot be any");
  mode.codes = field.Codes("code");
  std::erase(mode.codes, mode.format.code);
  mode.codes.insert(mode.codes.begin(), mode.format.code);
  mode.intervals = field.Intervals("fps");
  for (const Field& item : field.All("listed_fps")) {
    mode.listed_intervals.push_back(Fraction::FromFps(item.Real(1, kMinFps, kMaxFps)));
  }
  if (!field["fps"]) field.Forbid({"listed_fps"}, "without fps");
  mode.reported_crop = field["reported_crop"].AsRect();
  for (const Field& item : field.All("control", kMaxControls)) {
    const std::optional<ModeControl> control = ReadModeControl(item, entity, controls);
    if (!control) continue;
    if (std::erase_if(mode.controls, [&](const auto& other) { return other.id == control->id; })) {
      item.Fault("the mode already has this control");
    }
    mode.controls.push_back(*control);
  }
  return mode;
}

// A control that one mode changes has the entity's own range in the other modes.
void CompleteControls(std::vector<Mode>& modes, std::span<const controls::Spec> controls) {
  for (const controls::Spec& spec : controls) {
    const auto lists = [&](const Mode& mode) {
      return std::any_of(mode.controls.begin(), mode.controls.end(),
                         [&](const ModeControl& control) { return control.id == spec.id; });
    };
    if (std::none_of(modes.begin(), modes.end(), lists)) continue;
    for (Mode& mode : modes) {
      if (!lists(mode)) mode.controls.push_back({spec.id, spec.range});
    }
  }
}

Size Binned(const Field& field, const Mode& mode) {
  const uint32_t binning = field["binning"].Unsigned(1, 1, kMaxBinning);
  return {mode.format.size.width * binning, mode.format.size.height * binning};
}

Size NeededArray(const Field& field, const Mode& mode) {
  const std::optional<Rect> crop = field["crop"].AsRect();
  if (!crop) return Binned(field, mode);
  return {crop->width + static_cast<uint32_t>(std::max(crop->left, 0)),
          crop->height + static_cast<uint32_t>(std::max(crop->top, 0))};
}

// The largest size of the given shape inside `room`.
Size Fitted(Size shape, Size room) {
  const uint32_t height = room.width * shape.height / shape.width;
  if (height <= room.height) return {room.width, height};
  return {room.height * shape.width / shape.height, room.height};
}

Rect ModeCrop(const Field& field, const Mode& mode, const Sensor& sensor) {
  const Rect& area = sensor.active_area;
  Size size = Binned(field, mode);
  if (!field["binning"]) size = Larger(size, Fitted(size, area.size()));
  const auto centre = [](int32_t start, int64_t room, int64_t length) {
    return static_cast<int32_t>(start + (room - length) / 2);
  };
  const Rect crop = field["crop"].AsRect().value_or(Rect{centre(area.left, area.width, size.width),
                                                         centre(area.top, area.height, size.height),
                                                         size.width, size.height});
  if (!area.Contains(crop)) {
    field["crop"].Fault("the mode reads %s, which is not inside the sensor's %s", ToString(crop),
                        ToString(area));
  }
  return crop;
}

void ReadArray(const Field& field, std::span<const Field> modes, Sensor& sensor) {
  for (size_t i = 0; i < modes.size(); ++i) {
    const Size needed = NeededArray(modes[i], sensor.modes[i]);
    if (modes[i].CheckSize(needed)) sensor.pixel_array = Larger(sensor.pixel_array, needed);
  }
  const std::optional<Size> array = field["pixel_array"].AsSize();
  sensor.has_selections = array.has_value();
  sensor.pixel_array = array.value_or(sensor.pixel_array);
  sensor.active_area = field["active_area"].AsRect().value_or(Rect::Of(sensor.pixel_array));
  if (!field["pixel_array"]) {
    field.Forbid({"active_area"}, "without pixel_array");
  } else if (array && !Rect::Of(*array).Contains(sensor.active_area)) {
    field["active_area"].Fault("the area is not inside the pixel array, %s", ToString(*array));
  }
  for (size_t i = 0; i < modes.size(); ++i) {
    sensor.modes[i].crop = ModeCrop(modes[i], sensor.modes[i], sensor);
  }
}

bool Overlap(const Mode& a, const Mode& b) {
  return a.format.size == b.format.size &&
         std::find_first_of(a.codes.begin(), a.codes.end(), b.codes.begin(), b.codes.end()) !=
             a.codes.end();
}

void CheckControlTypes(const Field& field, std::span<const controls::Spec> controls) {
  for (const controls::Spec& spec : controls) {
    if (spec.id != V4L2_CID_PIXEL_RATE && !Contains(kFrameControls, spec.id)) continue;
    const controls::Spec standard = controls::FindStandard(spec.id).value();
    if (spec.type == standard.type && spec.dims.empty()) continue;
    field.Fault("a sensor acts on its control %s, which must be one %s",
                controls::NameOf(standard.title), controls::kTypes.NameOf(standard.type));
  }
}

void ReadColorimetries(const Field& field, Sensor& sensor) {
  for (const Field& item : field.All("colorimetry")) {
    const std::string text = item.Text().value_or("");
    const std::string first = text.substr(0, text.find(' '));
    const uint32_t code = abi::kBusCodes.Find(first).value_or(0);
    sensor.colorimetry[code] = ReadColorimetry(item, text.substr(code != 0 ? first.size() : 0))
                                   .value_or(abi::Colorimetry());
  }
  for (Mode& mode : sensor.modes) {
    mode.format.colorimetry = sensor.ColorimetryOf(mode, mode.format.code);
  }
}

// How the driver keeps its TRY and ACTIVE states.
void ReadStateRules(const Field& field, Sensor& sensor) {
  sensor.unknown_code = static_cast<UnknownCode>(
      field["unknown_code"].Name(abi::Names(kUnknownCodes), "rule").value_or(0));
  sensor.stores_mode_only = field["stores_mode_only"].Flag();
  sensor.flips_wait_for_format = field["flips_wait_for_format"].Flag();
  sensor.sees_tried_controls = field["sees_tried_controls"].Flag();
  sensor.try_starts_active = field["try_starts_active"].Flag();
  sensor.try_format = field["try_format"].AsFormat();
  if (sensor.try_starts_active) field.Forbid({"try_format"}, "beside try_starts_active");
  sensor.try_crop_is_active = field["try_crop"].Text() == "active";
  if (!sensor.try_crop_is_active) sensor.try_crop = field["try_crop"].AsRect(0);
  if (field["embedded_lines"]) field.Forbid({"adjust_size"}, "beside embedded_lines");
  if (!sensor.has_selections) {
    field.Forbid({"try_crop", "adjust_crop", "report_crop"}, "without pixel_array");
  }
}

void ReadModes(const Field& entity, std::span<const controls::Spec> controls, Sensor& sensor) {
  const Field field = entity["sensor"];
  const std::vector<Field> modes = field.All("mode", kMaxModes);
  bool has_initial = false;
  for (const Field& mode : modes) {
    sensor.modes.push_back(ReadMode(mode, entity, controls));
    if (static_cast<bool>(mode["fps"]) != static_cast<bool>(modes[0]["fps"])) {
      mode.Fault("either every mode has fps or none has");
    }
    if (mode["initial"].Flag()) {
      if (std::exchange(has_initial, true))
        mode["initial"].Fault("an earlier mode is the initial one");
      sensor.initial_mode = sensor.modes.size() - 1;
    }
    const Mode& added = sensor.modes.back();
    if (mode["format"] && std::any_of(sensor.modes.begin(), sensor.modes.end() - 1,
                                      [&](const Mode& other) { return Overlap(added, other); })) {
      mode.Fault(
          "an earlier mode has this size and code, so no request could choose this one; give that "
          "one several `fps`");
    }
  }
  ReadArray(field, modes, sensor);
  if (modes.empty())
    field.Forbid({"embedded_lines", "format_resets_mode", "let", "colorimetry", "unknown_code",
                  "stores_mode_only", "adjust_crop", "adjust_size", "report_crop"},
                 "without a mode");
}

GainModel ReadGainModel(const Field& field, const controls::Spec* control) {
  const auto read = [&](const char* name) {
    return field[name].Real(0, -kMaxCoefficient, kMaxCoefficient);
  };
  const GainModel model = {read("m0"), read("c0"), read("m1"), read("c1"),
                           field["decibels"].Real(0, 1 / kMaxCoefficient, kMaxDecibels)};
  if (control == nullptr) {
    field.Fault("the sensor has neither the control analogue_gain nor gain");
    return model;
  }
  if (field["decibels"]) {
    field.AllowOnly({"decibels"}, "beside decibels");
    return model;
  }
  // Both terms are linear, so what holds at the ends of the range holds between them.
  const double sign = model.m1 * static_cast<double>(control->range.min) + model.c1;
  for (const int64_t value : {control->range.min, control->range.max}) {
    const auto x = static_cast<double>(value);
    const double divisor = model.m1 * x + model.c1;
    const double gain = divisor * sign > 0 ? (model.m0 * x + model.c0) / divisor : -1;
    if (gain < 0 || !std::isfinite(gain)) {
      field.Fault("the gain is negative or infinite for a control value up to %d", value);
      break;
    }
  }
  return model;
}

void ReadExposure(const Field& field, std::vector<controls::Spec>& controls, Sensor& sensor) {
  if (const Field margin = field["exposure_margin"]) {
    sensor.exposure_margin = margin.Unsigned(0, 0, kMaxDimension);
    if (!FindControl(controls, V4L2_CID_EXPOSURE) || !FindControl(controls, V4L2_CID_VBLANK)) {
      margin.Fault("exposure_margin needs the controls exposure and vertical_blanking");
    }
  }
  if (const Field model = field["analogue_gain"]) {
    const controls::Spec* gain = FindControl(controls, V4L2_CID_ANALOGUE_GAIN);
    sensor.analogue_gain = ReadGainModel(model, gain ? gain : FindControl(controls, V4L2_CID_GAIN));
  }
  if (const Field white = field["white_exposure"]) {
    sensor.white_exposure = white.Real(1, 1 / kMaxCoefficient, kMaxCoefficient);
  }
  sensor.black_level = field["black_level"].Unsigned(0, 0, UINT16_MAX - 1);
  sensor.linear = field["linear"].Flag();
  sensor.optics = ReadOptics(field["optics"], sensor.pixel_array);
}

void ReadFlips(const Field& field, std::vector<controls::Spec>& controls, Sensor& sensor) {
  sensor.flips_change_order = field.Flag();
  if (!sensor.flips_change_order) return;
  bool flips = false;
  for (controls::Spec& control : controls) {
    if (control.id != V4L2_CID_HFLIP && control.id != V4L2_CID_VFLIP) continue;
    control.flags |= V4L2_CTRL_FLAG_MODIFY_LAYOUT;
    flips = true;
  }
  if (!flips) field.Fault("the sensor has neither the control horizontal_flip nor vertical_flip");
}

}  // namespace

Sensor ReadSensor(const Field& entity, std::vector<controls::Spec>& controls) {
  const Field field = entity["sensor"];
  Sensor sensor = {.format_resets_mode = field["format_resets_mode"].Flag()};
  CheckControlTypes(field, controls);
  ReadModes(entity, controls, sensor);
  ReadColorimetries(field, sensor);
  ReadStateRules(field, sensor);
  ReadFormulas(entity, controls, sensor);
  CompleteControls(sensor.modes, controls);
  ReadExposure(field, controls, sensor);
  ReadFlips(field["flips_change_order"], controls, sensor);
  sensor.embedded_lines = field["embedded_lines"].Unsigned(0, 0, kMaxMetadataLines);
  for (const Field& item : field.All("pattern")) {
    const std::optional<uint32_t> pattern = item.Name(abi::Names(kPatterns), "pattern");
    sensor.patterns.push_back(static_cast<TestPattern>(pattern.value_or(0)));
  }
  if (!FindControl(controls, V4L2_CID_TEST_PATTERN)) {
    field.Forbid({"pattern"}, "without the control test_pattern");
  }
  return sensor;
}

}  // namespace v4l2emu::board
