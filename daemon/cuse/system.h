// The machine's device names and numbers, as /dev, /sys and /proc show them.
#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "emulator/host/node.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::cuse {

// While the result is open, no other daemon chooses names or numbers. Fails without CUSE.
absl::StatusOr<host::UniqueFd> LockNames();

// Whether a node's name, such as "video0", is in use, even by a device that /dev does not show.
bool NameTaken(const std::string& name);

// The lowest minor from `first` on that no device has.
uint32_t FreeMinor(uint32_t major, uint32_t first);

// The driver that /proc/devices names for a major. Empty if there is none.
std::string DriverOf(uint32_t major);

// Stores the numbers of a new CUSE device in `node`, and checks that /dev leads to it.
absl::Status ConfirmNode(host::Node& node);

// Takes a node out of /dev while its device lives on, and puts it back. Both need the right to
// write to /dev.
absl::Status HideNode(const std::string& name);
absl::Status UnhideNode(const std::string& name);

}  // namespace v4l2emu::cuse
