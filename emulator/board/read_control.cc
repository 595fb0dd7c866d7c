#include <algorithm>
#include <iterator>

#include "emulator/board/limits.h"
#include "emulator/board/read.h"
#include "emulator/board/text.h"
#include "emulator/controls/catalog.h"

namespace v4l2emu::board {
namespace {

using controls::Range;
using controls::Spec;

constexpr uint32_t kMaxDelay = 16;
constexpr char kNamingHint[] =
    "; name it as v4l2-ctl does, such as vertical_blanking, or give a driver's own an id and a "
    "type";

// "Vertical Blanking" and "vertical_blanking" are one name.
std::string NameIn(const Field& field) { return controls::NameOf(field.Text().value_or("")); }

std::optional<Spec> ReadIdentity(const Field& field) {
  const Field name_field = field.Require("name");
  const std::string name = NameIn(name_field);
  const uint32_t id = field["id"].Unsigned(0);
  std::optional<Spec> spec =
      field["id"] ? controls::FindStandard(id) : controls::FindStandard(name);
  if (!spec && !(field["id"] && field["type"])) {
    if (field["id"]) {
      field.Require("type");
    } else if (name_field.Text()) {
      const std::string hint = Suggestion(name, controls::StandardNames());
      name_field.Fault("unknown control %s%s", Quoted(name), hint.empty() ? kNamingHint : hint);
    }
    return std::nullopt;
  }
  if (!spec) spec = Spec{.id = id, .title = TitleFor(name)};
  spec->title = field["title"].Text().value_or(spec->title);
  if (!field["type"]) return spec;
  const std::optional<uint32_t> type = field["type"].Name(controls::kTypes, "control type");
  if (!type) return std::nullopt;
  if (*type != spec->type) {
    *spec = {.id = spec->id, .type = *type, .title = spec->title};
    if (*type == V4L2_CTRL_TYPE_BOOLEAN) spec->range.max = 1;
  }
  return spec;
}

void ReadMenu(const Field& field, Spec& spec) {
  if (spec.type != V4L2_CTRL_TYPE_MENU) field.Forbid({"item"}, "outside a control of type menu");
  if (spec.type != V4L2_CTRL_TYPE_INTEGER_MENU) {
    field.Forbid({"int_item"}, "outside a control of type intmenu");
  }
  if (field["item"]) spec.items.clear();
  for (const Field& item : field.All("item")) spec.items.push_back(item.Text().value_or("?"));
  for (const Field& item : field.All("int_item")) spec.int_items.push_back(item.Integer(0));
  const int64_t count = std::max(std::ssize(spec.items), std::ssize(spec.int_items));
  if (count == 0) return field.Forbid({"skip"}, "outside a menu");
  spec.range.max = count - 1;
  for (const Field& item : field.All("skip")) {
    spec.skip_mask |= uint64_t{1} << item.Unsigned(63, 0, 63);
  }
}

Range ReadRange(const Field& field, const Range& standard) {
  Range range = {.min = field["min"].Integer(standard.min), .step = field["step"].Unsigned64(1)};
  range.default_value = field["default"].Integer(range.min);
  range.max = field["max"].Integer(standard.max != 0 ? standard.max : range.default_value);
  return range;
}

bool Check(const Field& field, const Spec& spec) {
  const std::vector<std::string> faults = controls::Faults(spec);
  for (const std::string& fault : faults) field.Fault("%s: %s", NameIn(field["name"]), fault);
  return faults.empty();
}

std::optional<Spec> ReadControl(const Field& field) {
  std::optional<Spec> spec = ReadIdentity(field);
  if (!spec) return std::nullopt;
  ReadMenu(field, *spec);
  spec->range = ReadRange(field, spec->range);
  if (spec->type == V4L2_CTRL_TYPE_BUTTON || spec->type == V4L2_CTRL_TYPE_CTRL_CLASS ||
      spec->type == V4L2_CTRL_TYPE_AREA) {
    field.Forbid({"min", "max", "step", "default"}, "in a control of this type");
  }
  if (spec->type != V4L2_CTRL_TYPE_AREA) field.Forbid({"area"}, "outside a control of type area");
  spec->area = field["area"].AsSize().value_or(Size{});
  for (const Field& item : field.All("dims")) spec->dims.push_back(item.Unsigned(1));
  for (const uint32_t flag : field.Names("flag", controls::kFlags, "flag")) spec->flags |= flag;
  if (!field["manual"]) field.Forbid({"manual_value", "manual_volatile"}, "without manual");
  spec->manual_value = field["manual_value"].Integer(spec->manual_value);
  spec->manual_volatile = field["manual_volatile"].Flag();
  if (field["manual"]) field.Forbid({"cluster"}, "beside manual");
  spec->stuck_while_streaming = field["stuck_while_streaming"].Flag();
  spec->delay = field["delay"].Unsigned(0, 0, kMaxDelay);
  return spec;
}

void ReadClusters(const Field& entity, std::span<const Field> fields, std::vector<Spec>& controls) {
  std::vector<uint32_t> clustered;
  for (size_t i = 0; i < controls.size(); ++i) {
    if (fields[i]["manual"] || fields[i]["cluster"]) clustered.push_back(controls[i].id);
  }
  for (size_t i = 0; i < controls.size(); ++i) {
    const bool automatic = bool{fields[i]["manual"]};
    for (const Field& item : fields[i].All(automatic ? "manual" : "cluster")) {
      const Spec* member = FindNamedControl(item, entity, controls);
      if (member == nullptr) continue;
      if (Contains(clustered, member->id)) item.Fault("this control already is in a cluster");
      clustered.push_back(member->id);
      (automatic ? controls[i].manual : controls[i].cluster).push_back(member->id);
    }
  }
}

std::vector<Spec> DefaultControls(const Field& entity) {
  std::vector<Spec> controls;
  const auto add = [&controls](uint32_t id) -> Spec& {
    return controls.emplace_back(controls::FindStandard(id).value());
  };
  if (entity["lens"]) add(V4L2_CID_FOCUS_ABSOLUTE).range.max = 1023;
  if (entity["flash"]) {
    for (const uint32_t id : std::initializer_list<uint32_t>{
             V4L2_CID_FLASH_LED_MODE, V4L2_CID_FLASH_STROBE, V4L2_CID_FLASH_STROBE_STOP}) {
      add(id);
    }
  }
  return controls;
}

}  // namespace

std::vector<Spec> ReadControls(const Field& entity) {
  if (!entity["control"]) return DefaultControls(entity);
  std::vector<Spec> controls;
  std::vector<Field> fields;
  for (const Field& field : entity.All("control", kMaxControls)) {
    if (!entity["sensor"]) field.Forbid({"delay", "formula"}, "outside a sensor");
    const std::optional<Spec> spec = ReadControl(field);
    if (!spec) continue;
    if (std::any_of(controls.begin(), controls.end(),
                    [&](const Spec& other) { return other.id == spec->id; })) {
      field.Fault("the entity already has a control with the id 0x%08x", spec->id);
      continue;
    }
    controls.push_back(*spec);
    fields.push_back(field);
  }
  ReadClusters(entity, fields, controls);
  for (size_t i = 0; i < controls.size(); ++i) Check(fields[i], controls[i]);
  return controls;
}

const Spec* FindNamedControl(const Field& field, const Field& entity,
                             std::span<const Spec> controls) {
  const std::string name = NameIn(field);
  const std::optional<Spec> standard = controls::FindStandard(name);
  uint32_t id = standard ? standard->id : 0;
  std::vector<std::string> names;
  for (const Field& control : entity.All("control")) {
    names.push_back(NameIn(control["name"]));
    if (names.back() == name) id = control["id"].Unsigned(id);
  }
  for (const Spec& spec : controls) {
    if (spec.id == id) return &spec;
  }
  // A control that is listed but missing has had its own fault.
  if (field && !Contains(names, name)) {
    field.Fault("the entity has no control %s%s", Quoted(name), Suggestion(name, names));
  }
  return nullptr;
}

bool HoldsOneNumber(const Spec& control) {
  constexpr uint32_t kNumbers[] = {V4L2_CTRL_TYPE_INTEGER, V4L2_CTRL_TYPE_INTEGER64,
                                   V4L2_CTRL_TYPE_BOOLEAN, V4L2_CTRL_TYPE_MENU,
                                   V4L2_CTRL_TYPE_INTEGER_MENU};
  return Contains(kNumbers, control.type) && control.dims.empty();
}

std::optional<ModeControl> ReadModeControl(const Field& field, const Field& entity,
                                           std::span<const Spec> controls) {
  field.AllowOnly({"name", "min", "max", "step", "default"},
                  "in a mode, which changes only ranges");
  const Spec* own = FindNamedControl(field.Require("name"), entity, controls);
  if (own == nullptr || !controls::Faults(*own).empty()) return std::nullopt;
  if (!HoldsOneNumber(*own)) {
    field.Fault("a mode can change only a control that holds one number");
    return std::nullopt;
  }
  Spec spec = *own;
  Range& range = spec.range;
  // A control with only one value, such as a pixel rate, moves as a whole.
  if (range.min == range.max) range.min = range.max = field["default"].Integer(range.min);
  range.min = field["min"].Integer(range.min);
  range.max = field["max"].Integer(range.max);
  range.step = field["step"].Unsigned64(range.step);
  range.default_value =
      field["default"].Integer(std::max(range.min, std::min(range.default_value, range.max)));
  if (!Check(field, spec)) return std::nullopt;
  return ModeControl{spec.id, range};
}

}  // namespace v4l2emu::board
