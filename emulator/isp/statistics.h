// What the meters read from one frame.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "emulator/isp/settings.h"

namespace v4l2emu::isp {

struct Zone {
  PerChannel<double> sums = {};  // In full scales.
  uint32_t samples = 0;          // That lie in the frame.
  uint32_t accepted = 0;
  uint32_t summed = 0;  // One of those two.

  double Mean(Channel channel) const { return summed == 0 ? 0 : sums[channel] / summed; }
};

// By the meters' names.
struct Statistics {
  std::map<std::string, std::vector<Zone>> zones;  // Row by row.
  std::map<std::string, std::vector<uint64_t>> histograms;
};

}  // namespace v4l2emu::isp
