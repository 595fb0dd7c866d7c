// Turns a disturbance of the control protocol into an Effect.
#pragma once

#include "absl/status/statusor.h"
#include "emulator/ctl/call_faults.h"
#include "emulator/ctl/effect.h"
#include "emulator/ctl/locate.h"
#include "emulator/ctl/scenes.h"

namespace v4l2emu::proto::ctl {
class Action;
}

namespace v4l2emu::ctl {

// Checks every name and value, and changes nothing.
absl::StatusOr<Effect> Prepare(const proto::ctl::Action& action, const Locator& locator,
                               CallFaults& faults, const Scenes& scenes);

}  // namespace v4l2emu::ctl
