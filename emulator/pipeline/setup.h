// Takes a board from power-on to streaming.
#pragma once

#include <string>
#include <vector>

#include "emulator/pipeline/hardware.h"

namespace v4l2emu::pipeline {

struct Setup {
  std::vector<std::string> commands;  // What was done, for `sh`.
  std::vector<std::string> faults;    // Why a node that should stream still cannot.
};

// Leads each source to a capture node, and makes all links on the way agree. `model`, which may be
// null, is a like board whose links, routes and formats are taken over as far as they can be.
Setup SetUp(const Hardware& hardware, const Hardware* model);

}  // namespace v4l2emu::pipeline
