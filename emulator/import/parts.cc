#include <algorithm>

#include "absl/strings/str_cat.h"
#include "emulator/abi/subdev.h"
#include "emulator/board/built_in.h"
#include "emulator/board/contains.h"
#include "emulator/board/load.h"
#include "emulator/board/text.h"
#include "emulator/controls/catalog.h"
#include "emulator/import/draft.h"

namespace v4l2emu::importer {
namespace {

// Drivers call a sensor "imx219 2-0010", or "m00_b_imx219 4-0010".
std::string PartIn(const std::string& name) {
  const std::string words = absl::StrCat("_", controls::NameOf(name), "_");
  for (const board::BuiltIn& part : board::BuiltInParts()) {
    if (words.find(absl::StrCat("_", controls::NameOf(part.name), "_")) != std::string::npos) {
      return std::string(part.name);
    }
  }
  return "";
}

std::optional<board::Entity> LoadSensor(const std::string& part) {
  const absl::StatusOr<board::Board> board = board::Parse(
      {"part", absl::StrCat("entity { name: 'Sensor' part: ", board::Quoted(part), " }"), true});
  if (!board.ok() || !board->entities[0].sensor) return std::nullopt;
  return board->entities[0];
}

const board::Mode* ModeFor(const board::Sensor& sensor, const abi::Format& format) {
  for (const board::Mode& mode : sensor.modes) {
    if (mode.format.size == format.size &&
        std::count(mode.codes.begin(), mode.codes.end(), format.code) != 0) {
      return &mode;
    }
  }
  return nullptr;
}

// Whether media-ctl would print the part, in one of its modes, as it printed the sensor.
bool LooksAlike(const SeenEntity& seen, const board::Entity& part, const board::Sensor& sensor) {
  if (seen.pads.size() != 1 || part.pads.size() != 1 || seen.routes || part.routing ||
      seen.pads[0].flags != part.pads[0].flags || !seen.pads[0].streams.contains(0)) {
    return false;
  }
  const SeenStream& stream = seen.pads[0].streams.at(0);
  const board::Mode* mode = ModeFor(sensor, stream.format);
  if (mode == nullptr) return false;
  if (stream.interval && (part.lacks.ioctls.contains(VIDIOC_SUBDEV_G_FRAME_INTERVAL) ||
                          !board::Contains(mode->intervals, *stream.interval))) {
    return false;
  }
  std::map<uint32_t, Rect> selections;
  if (sensor.has_selections) {
    const auto bounds = part.pads[0].fixed_selections.find(V4L2_SEL_TGT_CROP_BOUNDS);
    selections = {
        {V4L2_SEL_TGT_CROP, mode->reported_crop.value_or(mode->crop)},
        {V4L2_SEL_TGT_CROP_BOUNDS,
         bounds != part.pads[0].fixed_selections.end() ? bounds->second : sensor.active_area}};
  }
  return selections == stream.selections;
}

// With the ranges of the mode that the sensor is in, or else of the initial one.
void CopyControls(const board::Entity& part, const board::Sensor& sensor, board::Entity& entity) {
  entity.controls = part.controls;
  const board::Mode* mode = sensor.InitialMode();
  for (const board::Start& start : entity.start) {
    if (const board::Mode* same = start.format ? ModeFor(sensor, *start.format) : nullptr)
      mode = same;
    // Blanking and pixel rate together would set another interval than the dump's, or one that
    // holds only for the initial mode.
    if (start.interval || (!sensor.formulas.empty() && mode != sensor.InitialMode())) {
      std::erase_if(entity.controls,
                    [](const controls::Spec& spec) { return spec.id == V4L2_CID_HBLANK; });
    }
  }
  if (mode == nullptr) return;
  for (const board::ModeControl& setting : mode->controls) {
    for (controls::Spec& control : entity.controls) {
      if (control.id == setting.id) control.range = setting.range;
    }
  }
}

}  // namespace

void UseParts(const Snapshot& snapshot, Draft& draft) {
  for (size_t i = 0; i < draft.entities.size(); ++i) {
    DraftEntity& entity = draft.entities[i];
    if (!entity.spec.sensor || !entity.spec.controls.empty()) continue;
    const std::string name = PartIn(entity.spec.name);
    const std::optional<board::Entity> part = name.empty() ? std::nullopt : LoadSensor(name);
    if (!part || !part->sensor) continue;
    if (LooksAlike(snapshot.entities[i], *part, *part->sensor)) {
      entity.part = name;
      entity.comments.emplace_back("Assumed from its name: the modes and controls of this part.");
    } else {
      CopyControls(*part, *part->sensor, entity.spec);
      entity.comments.push_back(
          absl::StrCat("Assumed from its name: the controls of the part ", board::Quoted(name),
                       ". The part's modes would not give the state in the dump."));
    }
  }
}

}  // namespace v4l2emu::importer
