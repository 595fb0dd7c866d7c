#include "emulator/clone/study.h"

#include <algorithm>
#include <numeric>

#include "emulator/abi/bus_code.h"
#include "emulator/board/contains.h"
#include "emulator/board/notation.h"

namespace v4l2emu::clone {
namespace {

constexpr uint32_t kBlankings[] = {V4L2_CID_HBLANK, V4L2_CID_VBLANK};
constexpr uint32_t kLevels[] = {V4L2_CID_EXPOSURE, V4L2_CID_ANALOGUE_GAIN, V4L2_CID_GAIN,
                                V4L2_CID_DIGITAL_GAIN};

// Each size of each code. Empty if the sensor lists a range.
std::vector<abi::Format> ListedFormats(const PadFile& pad) {
  std::vector<abi::Format> formats;
  for (const uint32_t code : pad.Codes()) {
    for (const auto& [least, greatest] : pad.Sizes(code)) {
      if (least != greatest || formats.size() == 2 * kMaxEnumerated) return {};
      formats.push_back({code, least});
    }
  }
  return formats;
}

// Values that are nobody's default, so that a reset shows, and that every mode is likely to allow.
void LeaveDefaults(const ActiveSensor& sensor) {
  for (const auto& [id, state] : sensor.Controls()) {
    if (board::Contains(kBlankings, id))
      sensor.Set(id, std::midpoint(state.range.min, state.range.max));
    if (board::Contains(kLevels, id)) {
      sensor.Set(id, state.range.min + 3 * static_cast<int64_t>(state.range.step & 0xffff));
    }
  }
}

std::vector<ControlStates> VaryBlanking(const ActiveSensor& sensor, uint32_t id,
                                        const ControlState& entered) {
  std::vector<ControlStates> seen;
  const controls::Range& range = entered.range;
  // A driver acts only on a value that is new.
  sensor.Set(id, range.min);
  for (const int64_t value : {std::midpoint(range.min, range.max), range.max, range.min}) {
    sensor.Set(id, value);
    seen.push_back(sensor.Controls());
  }
  sensor.Set(id, entered.value);
  return seen;
}

std::optional<SeenMode> VisitMode(const ActiveSensor& sensor, const abi::Format& request) {
  const PadFile& pad = sensor.pad();
  SeenMode mode;
  pad.TryFormat(request);
  mode.try_crop = pad.Selection(kTry, V4L2_SEL_TGT_CROP);
  LeaveDefaults(sensor);
  mode.before = sensor.Controls();
  sensor.SetFormat(request);
  mode.format = pad.Format(kActive).value_or(abi::Format{});
  if (mode.format.code != request.code || mode.format.size != request.size ||
      !board::IsKnown(mode.format)) {
    return std::nullopt;
  }
  mode.entered = sensor.Controls();
  mode.crop = pad.Selection(kActive, V4L2_SEL_TGT_CROP);
  mode.listed_intervals = pad.Intervals(mode.format);
  if (const std::optional<Fraction> interval = pad.ActiveInterval()) {
    AddInterval(*interval, mode.intervals);
    for (const Fraction other : mode.listed_intervals) AddInterval(other, mode.intervals);
  }
  for (const uint32_t id : kBlankings) {
    if (sensor.IsWritable(id) && mode.entered.contains(id)) {
      mode.blanked[id] = VaryBlanking(sensor, id, mode.entered.at(id));
    }
  }
  return mode;
}

// Many drivers move exposure's range only when the blanking changes, so it can be left behind.
void EnterQuietly(const ActiveSensor& sensor, const std::vector<SeenMode>& modes, SeenMode& mode) {
  if (!mode.blanked.contains(V4L2_CID_VBLANK)) return;
  const int64_t blanking = mode.entered.at(V4L2_CID_VBLANK).value;
  const auto other = std::ranges::find_if(modes, [&](const SeenMode& candidate) {
    const auto found = candidate.entered.find(V4L2_CID_VBLANK);
    return candidate.format.size.height != mode.format.size.height &&
           found != candidate.entered.end() && found->second.range.min <= blanking;
  });
  if (other == modes.end()) return;
  sensor.SetFormat(other->format);
  LeaveDefaults(sensor);
  sensor.Set(V4L2_CID_VBLANK, blanking);
  sensor.SetFormat(mode.format);
  mode.entered_quietly = sensor.Controls();
}

void StudyFlips(const ActiveSensor& sensor, Study& study) {
  const PadFile& pad = sensor.pad();
  const std::vector<uint32_t> codes = pad.Codes();
  const std::optional<abi::Format> format = pad.Format(kActive);
  sensor.SetFlips(3);
  study.flips_change_order = pad.Codes() != codes;
  study.flips_wait_for_format = study.flips_change_order && pad.Format(kActive) == format;
  sensor.SetFlips(0);
}

void StudyUncheckedParts(const ActiveSensor& sensor, Study& study) {
  abi::Format odd = study.modes.front().format;
  odd.field = V4L2_FIELD_TOP;
  odd.colorimetry = {V4L2_COLORSPACE_470_SYSTEM_M, V4L2_XFER_FUNC_SMPTE240M, V4L2_YCBCR_ENC_XV601,
                     V4L2_QUANTIZATION_LIM_RANGE};
  odd.flags = 0x80;
  const abi::Format reply = sensor.SetFormat(odd);
  if (reply.colorimetry == odd.colorimetry) study.unchecked.emplace_back("colorimetry");
  if (reply.field == odd.field) study.unchecked.emplace_back("field");
  if (reply.flags == odd.flags) study.unchecked.emplace_back("flags");
  study.stores_mode_only = sensor.pad().Format(kActive) != reply;
}

// It asks only for other Bayer orders: Linux 6.12's imx283 crashes on a code that is less like its
// own.
void StudyUnknownCodes(const PadFile& pad, Study& study) {
  const abi::Format& first = study.modes.front().format;
  const abi::Format& last = study.modes.back().format;
  const std::vector<uint32_t> codes = pad.Codes();
  const auto reordered = [](abi::Format format) {
    format.code = abi::Flipped(format.code, true, false);
    return format;
  };
  if (board::Contains(codes, reordered(first).code) || board::Contains(codes, reordered(last).code))
    return;
  study.lists_any_code = !pad.Sizes(reordered(first).code).empty();
  if (first.code == last.code) return;
  if (pad.TryFormat(reordered(first)).code == last.code) {
    study.unknown_code = "last";
  } else if (pad.TryFormat(reordered(last)).code == first.code) {
    study.unknown_code = "first";
  }
}

void StudySelections(const PadFile& pad, Study& study) {
  for (const uint32_t target : std::initializer_list<uint32_t>{
           V4L2_SEL_TGT_CROP_DEFAULT, V4L2_SEL_TGT_CROP_BOUNDS, V4L2_SEL_TGT_NATIVE_SIZE}) {
    if (const std::optional<Rect> area = pad.Selection(kActive, target))
      study.areas[target] = *area;
  }
  if (!study.modes.front().crop) return;
  study.try_selection_error = pad.SelectionError(kTry, V4L2_SEL_TGT_CROP);
  // Each mode was tried while the one before it was ACTIVE.
  study.try_crop_is_active = study.modes.size() > 1;
  for (size_t i = 1; i < study.modes.size(); ++i) {
    study.try_crop_is_active &= study.modes[i].try_crop == study.modes[i - 1].crop;
  }
}

// The index of the mode that a newly opened file has as TRY.
size_t ModeOfNewFile(const Reopen& reopen, const Study& study) {
  const absl::StatusOr<Node> node = reopen();
  const abi::Format format =
      node.ok() ? PadFile(*node, {0, 0}).Format(kTry).value_or(abi::Format{}) : abi::Format{};
  for (size_t i = 0; i < study.modes.size(); ++i) {
    const abi::Format& mode = study.modes[i].format;
    if (mode.code == format.code && mode.size == format.size) return i;
  }
  return 0;
}

void StudyNewFiles(const ActiveSensor& sensor, const Reopen& reopen, const abi::Format& found_in,
                   Study& study) {
  sensor.SetFormat(study.modes.back().format);
  const size_t with_last = ModeOfNewFile(reopen, study);
  sensor.SetFormat(study.modes.front().format);
  study.try_starts_active = ModeOfNewFile(reopen, study) != with_last;
  sensor.SetFormat(found_in);
  study.initial = ModeOfNewFile(reopen, study);
}

}  // namespace

std::optional<Study> StudySensor(const ActiveSensor& sensor, const Reopen& reopen,
                                 const Interrupted& interrupted) {
  const abi::Format found_in = sensor.pad().Format(kActive).value_or(abi::Format{});
  sensor.SetFlips(0);
  Study study;
  for (const abi::Format& format : ListedFormats(sensor.pad())) {
    if (interrupted()) return std::nullopt;
    if (std::optional<SeenMode> mode = VisitMode(sensor, format)) {
      study.modes.push_back(*std::move(mode));
    }
  }
  if (study.modes.empty()) return std::nullopt;
  for (SeenMode& mode : study.modes) {
    if (interrupted()) return std::nullopt;
    EnterQuietly(sensor, study.modes, mode);
  }
  StudyFlips(sensor, study);
  StudyUncheckedParts(sensor, study);
  StudyUnknownCodes(sensor.pad(), study);
  StudySelections(sensor.pad(), study);
  StudyNewFiles(sensor, reopen, found_in, study);
  return study;
}

}  // namespace v4l2emu::clone
