// The action that changes the light on sensors' scenes.
#pragma once

#include "absl/status/statusor.h"
#include "emulator/ctl/effect.h"

namespace v4l2emu::proto::ctl {
class Light;
}

namespace v4l2emu::ctl {

absl::StatusOr<Effect> PrepareLight(const proto::ctl::Light& message, const Locator& locator);

}  // namespace v4l2emu::ctl
