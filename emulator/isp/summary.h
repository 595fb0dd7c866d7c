// Settings in brief, for people and for plots.
#pragma once

#include <string>
#include <vector>

#include "emulator/isp/settings.h"

namespace v4l2emu::isp {

struct BlockSummary {
  std::string name;  // In snake case: "black_level", "gains", "matrix".
  std::vector<double> values;
};

// The blocks and meters that are on, in the order of the chain. docs/isp.md lists their values.
std::vector<BlockSummary> Summarize(const Settings& settings);

// "gains 1.5 1 1.8 1"
std::string ToString(const BlockSummary& block);

}  // namespace v4l2emu::isp
