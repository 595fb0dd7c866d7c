// The table behind catalog.h.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace v4l2emu::controls {

struct Standard {
  uint32_t id;
  std::string_view title;
  uint32_t type;
  uint32_t flags = 0;
  std::string_view items = {};  // A menu's, between '|'. Empty where each driver has its own.
  int64_t max = 0;              // Of an integer, where the standard fixes it.
};

std::span<const Standard> StandardControls();

}  // namespace v4l2emu::controls
