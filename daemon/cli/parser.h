#pragma once

#include <string>
#include <variant>
#include <vector>

#include "daemon/cli/commands.h"

namespace v4l2emu::cli {

// What --help, --version and a usage error leave to do.
struct Message {
  std::string text;
  int status = kExitSuccess;
};

using Request = std::variant<Message, RunOptions, ServeOptions, AttachOptions, BoardsOptions,
                             CheckOptions, GraphOptions, ImportOptions, CloneOptions>;

// `arguments` leaves out the program's name.
Request Parse(std::vector<std::string> arguments);

}  // namespace v4l2emu::cli
