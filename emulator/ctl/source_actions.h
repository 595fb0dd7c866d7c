// The disturbances that come from the world outside a board: signals, controls and scenes.
#pragma once

#include "absl/status/statusor.h"
#include "emulator/ctl/effect.h"
#include "emulator/ctl/scenes.h"

namespace v4l2emu::proto::ctl {
class Scene;
class SetControl;
class Signal;
}  // namespace v4l2emu::proto::ctl

namespace v4l2emu::ctl {

absl::StatusOr<Effect> PrepareSignal(const proto::ctl::Signal& signal, const Locator& locator);
absl::StatusOr<Effect> PrepareControl(const proto::ctl::SetControl& set, const Locator& locator);
absl::StatusOr<Effect> PrepareScene(const proto::ctl::Scene& scene, const Locator& locator,
                                    const Scenes& scenes);

}  // namespace v4l2emu::ctl
