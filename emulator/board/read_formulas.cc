// A sensor's formulas, and the names that each may use.
#include <algorithm>

#include "absl/strings/ascii.h"
#include "emulator/board/limits.h"
#include "emulator/board/read.h"
#include "emulator/controls/catalog.h"

namespace v4l2emu::board {
namespace {

using Words = std::vector<std::string>;

constexpr size_t kMaxLets = 16;
// Each formula can set off all the later ones twice.
constexpr size_t kMaxFormulas = 8;
// Each field may use those before it.
constexpr const char* kRangeParts[] = {"min", "max", "step", "default"};
constexpr const char* kRectParts[] = {"left", "top", "width", "height"};
constexpr const char* kOtherNames[] = {
    "width",   "height", "code", "bits",       "min",         "max",        "step",
    "default", "left",   "top",  "crop_width", "crop_height", "new_format", "old_height"};

Words Joined(Words names, const Words& more) {
  names.insert(names.end(), more.begin(), more.end());
  return names;
}

Formula ParseIn(const Field& field, std::string_view text, const Words& names) {
  absl::StatusOr<Formula> formula = Formula::Parse(text, names);
  if (formula.ok()) return *std::move(formula);
  field.Fault("in the formula %s: %s", Quoted(Trimmed(text)), formula.status().message());
  return {};
}

std::optional<Formula> ReadFormula(const Field& field, const Words& names) {
  const std::optional<std::string> text = field.Text();
  return text ? std::optional(ParseIn(field, *text, names)) : std::nullopt;
}

std::vector<Definition> ReadParts(const Field& field, std::span<const char* const> parts,
                                  const Words& names) {
  std::vector<Definition> definitions;
  for (const char* part : parts) {
    if (auto formula = ReadFormula(field[part], names)) {
      definitions.push_back({part, *std::move(formula)});
    }
  }
  return definitions;
}

// The names of the format, and of the first `count` of `lets`.
Words FormatNames(std::span<const Definition> lets, size_t count = SIZE_MAX) {
  return Joined({"width", "height", "code", "bits"},
                NamesIn(lets.first(std::min(count, lets.size()))));
}

// The two sides of "NAME = FORMULA".
std::optional<std::pair<std::string, std::string>> SplitLet(const Field& item) {
  const std::optional<std::string> text = item.Text();
  if (!text) return std::nullopt;
  const size_t equals = text->find('=');
  std::string name(Trimmed(std::string_view(*text).substr(0, equals)));
  if (equals == std::string::npos || name.empty() || name != controls::NameOf(name) ||
      absl::ascii_isdigit(static_cast<unsigned char>(name[0]))) {
    item.Fault("%s is not a definition like \"frame_length = 1763\"", Quoted(*text));
    return std::nullopt;
  }
  return std::pair(std::move(name), text->substr(equals + 1));
}

void ReadLets(const Field& field, const Words& controls, Sensor& sensor) {
  for (const Field& item : field.All("let", kMaxLets)) {
    const auto let = SplitLet(item);
    if (!let) continue;
    if (Contains(kOtherNames, let->first) || Contains(controls, let->first) ||
        Contains(NamesIn(sensor.lets), let->first)) {
      item.Fault("the name %s is taken", Quoted(let->first));
    }
    sensor.lets.push_back({let->first, ParseIn(item, let->second, FormatNames(sensor.lets))});
  }
}

void ReadModeLets(const Field& field, const Sensor& sensor, Mode& mode) {
  mode.lets = sensor.lets;
  const Words names = NamesIn(sensor.lets);
  for (const Field& item : field.All("let", kMaxLets)) {
    const auto let = SplitLet(item);
    if (!let) continue;
    const auto index = static_cast<size_t>(std::ranges::find(names, let->first) - names.begin());
    if (index == names.size()) {
      item.Fault("the sensor has no let %s%s", Quoted(let->first), Suggestion(let->first, names));
    } else {
      mode.lets[index].formula = ParseIn(item, let->second, FormatNames(sensor.lets, index));
    }
  }
}

void ReadTriggers(const Field& field, const std::map<std::string, uint32_t>& ids,
                  ControlFormula& formula) {
  for (const Field& item : field.All("when")) {
    const std::string name = item.Text().value_or("format");
    if (name == "format") {
      formula.on_format = true;
    } else if (name == "interval") {
      formula.on_interval = true;
    } else if (ids.contains(name)) {
      formula.on_controls.push_back(ids.at(name));
    } else {
      item.Fault("%s is neither \"format\", \"interval\" nor one of the controls", Quoted(name));
    }
  }
  if (field["when"]) return;
  Words used = formula.value ? formula.value->Names() : Words();
  for (const Definition& part : formula.parts) used = Joined(used, part.formula.Names());
  for (const std::string& name : used) {
    const auto id = ids.find(name);
    if (id != ids.end() && id->second != formula.id) formula.on_controls.push_back(id->second);
  }
  formula.on_format = formula.on_controls.empty();
}

ControlFormula ReadControlFormula(const Field& field, uint32_t id, const Words& names,
                                  const Sensor& sensor) {
  ControlFormula formula = {.id = id,
                            .parts = ReadParts(field, kRangeParts, names),
                            .value = ReadFormula(field["value"], names)};
  if (const std::optional<Formula> fixed = ReadFormula(field["fixed"], names)) {
    field.Forbid({"min", "max", "step", "default", "value"}, "beside fixed");
    const Formula same = ParseIn(field, "min", names);
    formula.parts = {{"min", *fixed}, {"max", same}, {"default", same}};
  }
  ReadTriggers(field, sensor.control_ids, formula);
  return formula;
}

// At power-on a number that the control gives wins over its formula.
void SetPowerOnRange(const Field& control, ControlFormula formula, Values values,
                     controls::Spec& spec) {
  std::erase_if(formula.parts, [&](const Definition& part) { return bool{control[part.name]}; });
  spec.range = formula.RangeFrom(spec.range, values);
  if (!control["default"] && !Contains(NamesIn(formula.parts), "default")) {
    spec.range.default_value = spec.range.min;
  }
  for (const std::string& fault : controls::Faults(spec)) {
    control["formula"].Fault("at power-on, %s", fault);
  }
}

// A formula follows only earlier ones, so that none can go round in circles.
void CheckOrder(const Field& field, uint32_t id, const Sensor& sensor) {
  for (const ControlFormula& earlier : sensor.formulas) {
    if (!Contains(earlier.on_controls, id)) continue;
    return field.Fault("the formula of an earlier control follows this one; list this one first");
  }
}

void ReadControlFormulas(const Field& entity, const abi::Format& format, const Words& shared,
                         std::vector<controls::Spec>& controls, Sensor& sensor) {
  const Words names = Joined(shared, {"min", "max", "step", "default", "new_format", "old_height"});
  Values values = sensor.ValuesFor(*sensor.InitialMode(), format);
  values["old_height"] = format.size.height;
  for (const auto& [name, id] : sensor.control_ids) {
    const controls::Spec& spec = *std::ranges::find(controls, id, &controls::Spec::id);
    values[name] = FormulaValue(spec, spec.range.default_value);
  }
  for (const Field& control : entity.All("control", kMaxControls)) {
    const Field field = control["formula"];
    const auto id = sensor.control_ids.find(controls::NameOf(control["name"].Text().value_or("")));
    if (!field || id == sensor.control_ids.end()) continue;
    controls::Spec& spec = *std::ranges::find(controls, id->second, &controls::Spec::id);
    if (sensor.formulas.size() == kMaxFormulas) {
      return field.Fault("more than the limit of %d controls with formulas", kMaxFormulas);
    }
    if (!HoldsOneNumber(spec)) {
      field.Fault("a formula can change only a control that holds one number");
      continue;
    }
    if (spec.type != V4L2_CTRL_TYPE_INTEGER && spec.type != V4L2_CTRL_TYPE_INTEGER64) {
      field.AllowOnly({"value", "when"}, "in the formula of a menu or a boolean");
    }
    const size_t faults = field.faults().count();
    CheckOrder(field, spec.id, sensor);
    sensor.formulas.push_back(ReadControlFormula(field, spec.id, names, sensor));
    if (Contains(sensor.formulas.back().on_controls, spec.id))
      field["when"].Fault("a formula cannot follow its own control");
    if (field.faults().count() != faults) continue;
    SetPowerOnRange(control, sensor.formulas.back(), values, spec);
    values[id->first] = FormulaValue(spec, spec.range.default_value);
  }
}

}  // namespace

void ReadFormulas(const Field& entity, std::vector<controls::Spec>& controls, Sensor& sensor) {
  const Field field = entity["sensor"];
  Words control_names;
  for (const Field& control : entity.All("control", kMaxControls)) {
    const controls::Spec* spec = FindNamedControl(control["name"], entity, controls);
    if (spec == nullptr) continue;
    control_names.push_back(controls::NameOf(control["name"].Text().value_or("")));
    sensor.control_ids[control_names.back()] = spec->id;
    if (sensor.modes.empty()) control.Forbid({"formula"}, "in a sensor without a mode");
  }
  const Mode* initial = sensor.InitialMode();
  if (initial == nullptr) return;

  ReadLets(field, control_names, sensor);
  const std::vector<Field> modes = field.All("mode");
  for (size_t i = 0; i < sensor.modes.size(); ++i) ReadModeLets(modes[i], sensor, sensor.modes[i]);
  const Words shared = Joined(FormatNames(sensor.lets), control_names);
  ReadControlFormulas(entity, initial->format, shared, controls, sensor);

  const Words rectangle = Joined(shared, {"left", "top"});
  sensor.adjust_crop = ReadParts(field["adjust_crop"], kRectParts, rectangle);
  sensor.report_crop = ReadParts(field["report_crop"], kRectParts, rectangle);
  field["adjust_size"].Forbid({"left", "top"}, "in a size");
  sensor.adjust_size = ReadParts(field["adjust_size"], std::span(kRectParts).last(2),
                                 Joined(shared, {"crop_width", "crop_height"}));
}

}  // namespace v4l2emu::board
