// Something that can be done to running boards, now or at a step of a scenario.
#pragma once

#include <functional>

#include "absl/status/status.h"
#include "emulator/ctl/locate.h"

namespace v4l2emu::ctl {

struct Effect {
  // Fails only where the device's state at that moment rules it out.
  std::function<absl::Status()> apply;
  // Whether a client feels it at once, and not with a later frame.
  bool sudden = false;
};

absl::Status CheckPlugged(const ioctl::Emulator& emulator, Place place);

// An effect on whichever device is plugged in at `place` when it is applied.
Effect OnDevice(const Locator& locator, Place place,
                std::function<absl::Status(ioctl::Device&)> change);

}  // namespace v4l2emu::ctl
