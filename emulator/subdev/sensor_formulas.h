// Runs the formulas of a sensor's controls.
#pragma once

#include <cstdint>
#include <optional>

#include "emulator/board/source.h"
#include "emulator/controls/handler.h"
#include "emulator/subdev/sensor_rules.h"

namespace v4l2emu::subdev {

// What has happened to the ACTIVE state.
struct Change {
  bool format = false;
  bool interval = false;
  std::optional<uint32_t> old_height;
};

class SensorFormulas {
 public:
  SensorFormulas(const board::Sensor& sensor, const SensorRules& rules, const State& active,
                 controls::Handler& controls, Change change = {})
      : sensor_(sensor), rules_(rules), active_(active), controls_(controls), change_(change) {}

  // Each runs the formulas that follow such a change, and those that follow what they change.
  void FollowState() const;
  void FollowControl(uint32_t id) const;
  void FollowEveryControl() const;

 private:
  void Run(const board::ControlFormula& formula, bool new_format = false) const;

  const board::Sensor& sensor_;
  const SensorRules& rules_;
  const State& active_;
  controls::Handler& controls_;
  Change change_;
};

}  // namespace v4l2emu::subdev
