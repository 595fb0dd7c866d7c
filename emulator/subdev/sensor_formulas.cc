#include "emulator/subdev/sensor_formulas.h"

#include <algorithm>

#include "emulator/board/contains.h"

namespace v4l2emu::subdev {

void SensorFormulas::FollowState() const {
  for (const board::ControlFormula& formula : sensor_.formulas) {
    if ((change_.format && formula.on_format) || (change_.interval && formula.on_interval))
      Run(formula, /*new_format=*/true);
  }
}

void SensorFormulas::FollowControl(uint32_t id) const {
  for (const board::ControlFormula& formula : sensor_.formulas) {
    if (board::Contains(formula.on_controls, id)) Run(formula);
  }
}

void SensorFormulas::FollowEveryControl() const {
  for (const board::ControlFormula& formula : sensor_.formulas) {
    if (!formula.on_controls.empty()) Run(formula);
  }
}

void SensorFormulas::Run(const board::ControlFormula& formula, bool new_format) const {
  if (rules_.ModeOf(active_) == nullptr) return;
  board::Values values = rules_.ValuesFor(active_);
  values["new_format"] = new_format ? 1 : 0;
  values["old_height"] = change_.old_height ? *change_.old_height : values["height"];
  const auto react = [this](const controls::Control& changed) { FollowControl(changed.id()); };

  controls::Control& control = *controls_.Find(formula.id);
  const controls::Range range = formula.RangeFrom(control.range(), values);
  if (range.step != 0 && range.min <= range.default_value && range.default_value <= range.max) {
    control.SetRange(range, react);
  }
  if (!formula.value) return;
  const int64_t value = formula.value->Evaluate(values);
  const std::vector<int64_t>& items = control.spec().int_items;
  const auto item = std::ranges::find(items, value);
  if (items.empty()) {
    control.SetValue(value, react);
  } else if (item != items.end()) {
    control.SetValue(item - items.begin(), react);
  }
}

}  // namespace v4l2emu::subdev
