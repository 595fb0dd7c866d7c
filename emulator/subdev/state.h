// The configuration of a sub-device. Each device has one as ACTIVE, and each open file one as TRY.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "emulator/abi/format.h"
#include "emulator/board/board.h"
#include "emulator/geometry/geometry.h"

namespace v4l2emu::subdev {

using board::PadStream;
using board::Route;

// A stage that the pad does not have holds what passes through it unchanged.
struct StreamState {
  abi::Format format;
  Rect crop;
  Rect compose;       // Sinks only.
  Fraction interval;  // 0 if the pad has none.

  bool operator==(const StreamState&) const = default;
};

struct State {
  std::vector<Route> routes;
  // Stream 0 of each pad that has a format; with routing, both ends of each active route.
  std::map<PadStream, StreamState> streams;
  std::optional<uint32_t> mux_input;  // The sink pad whose link is enabled.
  uint32_t flips = 0;  // Those that a sensor's code reflects: bit 0 horizontal, bit 1 vertical.

  bool operator==(const State&) const = default;
};

}  // namespace v4l2emu::subdev
