// The command line of `ctl`.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "daemon/cli/parser.h"
#include "proto/ctl.pb.h"

namespace v4l2emu::cli {

struct CtlCommand {
  proto::ctl::Request request;  // Without the content of any file that it names.
  std::string name;             // The daemon's. Empty: this run's, or else the default one.
  std::string file;             // The scenario to read, or where to write. Empty: standard output.
  std::string format;           // As in GraphOptions.
  bool json = false;
};

std::variant<Message, CtlCommand> ParseCtl(std::vector<std::string> words);

}  // namespace v4l2emu::cli
