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

// On standard output if its status is success, else on standard error. Returns that status.
int Show(const Message& message);

using Request =
    std::variant<Message, RunOptions, ServeOptions, AttachOptions, BoardsOptions, CheckOptions,
                 GraphOptions, PlotOptions, ImportOptions, CloneOptions, CtlOptions>;

// `arguments` leaves out the program's name.
Request Parse(std::vector<std::string> arguments);

}  // namespace v4l2emu::cli
