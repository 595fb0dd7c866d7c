// Turns a disturbance into something that can be done, now or at a step of a scenario.
#pragma once

#include <functional>

#include "absl/status/statusor.h"
#include "emulator/ctl/call_faults.h"
#include "emulator/ctl/locate.h"

namespace v4l2emu::proto::ctl {
class Action;
}

namespace v4l2emu::ctl {

struct Effect {
  // Fails only where the device's state at that moment rules it out.
  std::function<absl::Status()> apply;
  // Whether a client feels it at once, and not with a later frame.
  bool sudden = false;
};

// Checks every name and value, and changes nothing.
absl::StatusOr<Effect> Prepare(const proto::ctl::Action& action, const Locator& locator,
                               CallFaults& faults);

}  // namespace v4l2emu::ctl
