#include "emulator/import/control_list.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "emulator/board/limits.h"
#include "emulator/board/text.h"
#include "emulator/controls/catalog.h"
#include "emulator/import/scanner.h"

namespace v4l2emu::importer {
namespace {

using controls::Spec;

constexpr int64_t kMaxMenuIndex = 1023;
constexpr int64_t kSkipBits = 64;

void FillMenu(const SeenControl& seen, const std::optional<Spec>& standard, Spec& spec) {
  const bool named = spec.type == V4L2_CTRL_TYPE_MENU;
  const bool listed = !seen.items.empty() || !seen.int_items.empty();
  spec.range.step = 1;
  if (named && !listed && standard && std::ssize(standard->items) > spec.range.max) {
    spec.items = standard->items;
    return;
  }
  for (int64_t i = 0; i <= std::min(spec.range.max, kMaxMenuIndex); ++i) {
    if (named) {
      spec.items.push_back(seen.items.contains(i) ? seen.items.at(i)
                           : listed               ? ""
                                                  : absl::StrFormat("Item %d", i));
      continue;
    }
    const bool present = seen.int_items.contains(i);
    spec.int_items.push_back(present ? seen.int_items.at(i) : 0);
    if (listed && !present && i >= spec.range.min && i < kSkipBits)
      spec.skip_mask |= uint64_t{1} << i;
  }
}

bool TakeInteger(Scanner& in, int64_t& value) { return in.Number(value, in.Take("0x") ? 16 : 10); }

// "NAME 0x00980911 (int) :". Before 2017 there was no id.
std::optional<SeenControl> TakeControl(Scanner& in) {
  const std::string name = board::Lower(in.Word("("));
  const std::optional<Spec> standard = controls::FindStandard(name);
  SeenControl control = {.spec = {.id = standard ? standard->id : 0}};
  Spec& spec = control.spec;
  if (in.Take("0x") && !in.Number(spec.id, 16)) return std::nullopt;
  const std::optional<std::string_view> type = in.Take("(") ? in.Until(')', 40) : std::nullopt;
  if (name.empty() || !type || !in.Take(":")) return std::nullopt;
  spec.type = controls::kTypes.Find(*type).value_or(0);
  spec.title = standard && standard->id == spec.id ? standard->title : board::TitleFor(name);
  if (spec.type == V4L2_CTRL_TYPE_BOOLEAN) spec.range.max = 1;
  return control;
}

void ReadValue(Scanner& in, SeenControl& control) {
  int64_t value = 0;
  if (control.spec.type == V4L2_CTRL_TYPE_AREA) {
    in.TakeSize(control.spec.area);
  } else if (TakeInteger(in, value)) {
    control.value = value;
  }
}

void ReadSettings(Scanner in, SeenControl& control) {
  Spec& spec = control.spec;
  while (!in.AtEnd()) {
    if (in.Take("min=")) {
      TakeInteger(in, spec.range.min);
    } else if (in.Take("max=")) {
      TakeInteger(in, spec.range.max);
    } else if (in.Take("step=")) {
      in.Number(spec.range.step);
    } else if (in.Take("default=")) {
      TakeInteger(in, spec.range.default_value);
    } else if (in.Take("value=")) {
      ReadValue(in, control);
    } else if (in.Take("dims=")) {
      while (in.Take("[") && in.Number(spec.dims.emplace_back())) in.Take("]");
    } else if (!in.Take("flags=") && !in.Take(",")) {
      spec.flags |= controls::kFlags.Find(in.Word(",")).value_or(0);
    }
  }
}

// "1: Color Bars", or "0: 456000000 (0x1b2e0200)".
bool ReadItem(Scanner in, SeenControl& control) {
  int64_t index = 0;
  if (!in.Number(index) || !in.Take(":")) return false;
  if (control.spec.type == V4L2_CTRL_TYPE_INTEGER_MENU) return in.Number(control.int_items[index]);
  control.items[index] = board::Trimmed(in.rest());
  return true;
}

}  // namespace

void AddControl(const SeenControl& control, std::vector<Spec>& controls, Notes& notes) {
  Spec spec = control.spec;
  controls::Range& range = spec.range;
  uint32_t known_flags = 0;
  for (const abi::Named& flag : controls::kFlags.entries()) known_flags |= flag.value;
  spec.flags &= known_flags;
  // A board has one value at power-on, and that of a read-only control is all that matters of it.
  if ((spec.flags & V4L2_CTRL_FLAG_READ_ONLY) != 0)
    range.default_value = control.value.value_or(range.default_value);
  if (spec.type == V4L2_CTRL_TYPE_MENU || spec.type == V4L2_CTRL_TYPE_INTEGER_MENU) {
    FillMenu(control, controls::FindStandard(spec.id), spec);
  }
  if (spec.type != V4L2_CTRL_TYPE_BITMASK) {
    range.default_value = std::max(range.min, std::min(range.default_value, range.max));
  }
  range.step = std::max<uint64_t>(range.step, 1);
  if (spec.type == V4L2_CTRL_TYPE_AREA && spec.area == Size{}) spec.area = {1, 1};

  std::vector<std::string> faults = controls::Faults(spec);
  if (!controls::kTypes.Has(spec.type)) faults = {"a board cannot have a control of its type"};
  if (controls.size() == board::kMaxControls) faults = {"the entity has too many controls"};
  if (!faults.empty()) {
    notes.push_back(
        absl::StrFormat("the control %s is left out: %s", controls::NameOf(spec.title), faults[0]));
  } else if (std::none_of(controls.begin(), controls.end(),
                          [&](const Spec& other) { return other.id == spec.id; })) {
    controls.push_back(std::move(spec));
  }
}

std::vector<Spec> ReadControlList(std::string_view text, Notes& notes) {
  std::vector<SeenControl> seen;
  bool continues = false;
  for (const absl::string_view view : absl::StrSplit(Unpaste(text), '\n')) {
    const Scanner line({view.data(), view.size()});
    Scanner in = line;
    if (std::optional<SeenControl> control = TakeControl(in)) {
      ReadSettings(in, seen.emplace_back(*std::move(control)));
      continues = true;
    } else if (continues && view.find('=') != view.npos && view.find(':') == view.npos) {
      ReadSettings(line, seen.back());  // The rest of a wrapped line.
    } else if (continues && !view.empty()) {
      continues = ReadItem(line, seen.back());
    }
  }
  std::vector<Spec> controls;
  for (const SeenControl& control : seen) AddControl(control, controls, notes);
  return controls;
}

}  // namespace v4l2emu::importer
