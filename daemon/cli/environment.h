// The variables that bring the preload library into a command and all that it starts.
#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace v4l2emu::cli {

// A path to the library that the dynamic loader can take, found from the program's own.
absl::StatusOr<std::string> FindPreloadLibrary();

// The twin of `library` for arm64 programs under qemu. Empty if it was not built.
std::string Arm64Library(const std::string& library);

// Makes this process's later programs clients of the daemon in `directory`.
void SetClientEnvironment(const std::string& library, const std::string& directory);

}  // namespace v4l2emu::cli
