// Reads a scenario file, on the side of whoever has the right to read it.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "proto/ctl.pb.h"

namespace v4l2emu::ctl {

// With each step's place in the file, and the content of each scene that it names. Faults come as
// "file:line:column: message".
absl::StatusOr<proto::ctl::Scenario> ReadScenario(const std::string& path);

// Fills in the content of a scene that is a file. A relative path starts at `directory`.
absl::Status EmbedScene(proto::ctl::Scene& scene, const std::string& directory = "");

}  // namespace v4l2emu::ctl
