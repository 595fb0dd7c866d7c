// Writes a board that answers as a live device does.
#pragma once

#include "absl/status/statusor.h"
#include "emulator/clone/node.h"
#include "emulator/import/import.h"

namespace v4l2emu::clone {

// The device's ACTIVE state is only read, and its limits are probed with TRY.
absl::StatusOr<importer::Imported> Clone(const Node& media, const Opener& open);

// Also takes each sensor through its modes, and puts its state back, even if it is interrupted.
// Refuses a device that is in use.
absl::StatusOr<importer::Imported> CloneActively(const Node& media, const Opener& open,
                                                 const Interrupted& interrupted);

}  // namespace v4l2emu::clone
