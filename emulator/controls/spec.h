// What a control is, as a board describes it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "emulator/geometry/geometry.h"

namespace v4l2emu::controls {

struct Range {
  int64_t min = 0;
  int64_t max = 0;
  uint64_t step = 1;
  int64_t default_value = 0;

  bool operator==(const Range&) const = default;
};

struct Spec {
  uint32_t id = 0;
  uint32_t type = 0;   // V4L2_CTRL_TYPE_*
  uint32_t flags = 0;  // V4L2_CTRL_FLAG_*. GRABBED means: while the entity streams.
  std::string title;
  Range range;
  std::vector<std::string> items;  // A menu's, from index 0. An empty one is a gap.
  std::vector<int64_t> int_items;
  uint64_t skip_mask = 0;  // A bit for each index that a menu leaves out.
  std::vector<uint32_t> dims;
  Size area;

  // An automatic switch has the ids of its manual controls here.
  std::vector<uint32_t> manual;
  int64_t manual_value = 0;
  bool manual_volatile = false;

  std::vector<uint32_t>
      cluster;  // The ids of the controls that are set with it, if it is no switch.
  bool stuck_while_streaming = false;

  uint32_t delay = 0;  // Frames until a sensor's picture shows a change.
};

}  // namespace v4l2emu::controls
