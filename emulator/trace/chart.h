// Line charts as SVG.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace v4l2emu::trace {

struct Series {
  std::string label;
  std::string colour;                 // As CSS names it.
  std::map<uint64_t, double> values;  // By frame. Never empty, and none is negative.
};

struct Panel {
  std::string title;
  std::vector<Series> series;  // Never empty.
};

// The panels above each other, on one axis of frames.
std::string ChartSvg(std::span<const Panel> panels);

}  // namespace v4l2emu::trace
