// What the hardware did to one frame, for `ctl status` and the trace.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace v4l2emu::host {

struct Reading {
  std::string name;  // In snake case.
  std::vector<double> values;
};

struct FrameRecord {
  std::string engine;  // The name of its entity.
  uint32_t sequence = 0;
  std::vector<Reading> sensor;  // Empty for a frame that came from memory.
  std::vector<Reading> blocks;  // Those of the ISP that were on.
};

}  // namespace v4l2emu::host
