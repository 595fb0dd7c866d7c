// The disturbances that come from the world outside a board: signals, controls and scenes.
#pragma once

#include <functional>

#include "emulator/ctl/actions.h"

namespace v4l2emu::proto::ctl {
class Scene;
class SetControl;
class Signal;
}  // namespace v4l2emu::proto::ctl

namespace v4l2emu::ctl {

// An effect on whichever device is plugged in at `place` when it is applied.
Effect OnDevice(const Locator& locator, Place place,
                std::function<absl::Status(ioctl::Device&)> change);

absl::StatusOr<Effect> PrepareSignal(const proto::ctl::Signal& signal, const Locator& locator);
absl::StatusOr<Effect> PrepareControl(const proto::ctl::SetControl& set, const Locator& locator);
absl::StatusOr<Effect> PrepareScene(const proto::ctl::Scene& scene, const Locator& locator);

}  // namespace v4l2emu::ctl
