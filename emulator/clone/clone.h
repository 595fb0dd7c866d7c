// Writes a board that answers as a live device does. The device's ACTIVE state is only read, and
// its limits are probed with TRY.
#pragma once

#include "absl/status/statusor.h"
#include "emulator/clone/node.h"
#include "emulator/import/import.h"

namespace v4l2emu::clone {

absl::StatusOr<importer::Imported> Clone(const Node& media, const Opener& open);

}  // namespace v4l2emu::clone
