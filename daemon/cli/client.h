// Starting a command with the preload library, for `run` and `attach`.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace v4l2emu::cli {

// The library's path, found from the program's own.
absl::StatusOr<std::string> FindPreloadLibrary();

// Replaces this process with `command`, as a client of the daemon in `directory`. If that fails, it
// says why and returns a shell's exit status: 127 for a command that is not found, else 126.
int ExecClient(const std::vector<std::string>& command, const std::string& library,
               const std::string& directory);

}  // namespace v4l2emu::cli
