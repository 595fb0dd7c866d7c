// Shows how exposure and gains went, from the frames that a trace records.
#pragma once

#include <istream>
#include <string>

#include "absl/status/statusor.h"

namespace v4l2emu::trace {

// SVG. Streams follow each other on one axis. Faults are reported under `name`.
absl::StatusOr<std::string> Plot(std::istream& trace, const std::string& name);

}  // namespace v4l2emu::trace
