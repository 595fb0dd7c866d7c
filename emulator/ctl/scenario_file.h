// Reads a scenario file, on the side of whoever has the right to read it.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "proto/ctl.pb.h"

namespace v4l2emu::ctl {

struct ScenarioFile {
  std::string path;
  // The steps that have no fault, each with its place in the file.
  proto::ctl::Scenario scenario;
  absl::Status faults;                // One a line, as "file:line:column: message".
  std::vector<std::string> warnings;  // If there are faults, they stand among those.
};

// With the content of each scene file, in the first step that names it.
ScenarioFile ReadScenario(const std::string& path);
// Reads no other file.
ScenarioFile ParseScenario(std::string_view bytes, const std::string& path);

// Gives the scenario to `ask`, which sends a request to the boards and returns its error, if any.
// The sound steps of a faulty file are only checked, so that all faults are reported at once.
absl::Status Submit(ScenarioFile file, proto::ctl::Request request,
                    const std::function<absl::Status(proto::ctl::Request&)>& ask);

}  // namespace v4l2emu::ctl
