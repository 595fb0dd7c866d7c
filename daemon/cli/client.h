// Starting a command with the preload library, for `run` and `attach`.
#pragma once

#include <string>
#include <vector>

#include "daemon/cli/environment.h"

namespace v4l2emu::cli {

// Replaces this process with `command`, as a client of the daemon in `directory`. If that fails, it
// says why and returns a shell's exit status: 127 for a command that is not found, else 126.
int ExecClient(const std::vector<std::string>& command, const std::string& library,
               const std::string& directory);

}  // namespace v4l2emu::cli
