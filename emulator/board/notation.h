// media-ctl's notation for routes and versions, which boards and dumps share.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "emulator/board/board.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {

// "0/0 -> 1/0", then "[ACTIVE]", "[INACTIVE]", "[1]", "[0]" or nothing.
std::optional<Route> ParseRoute(std::string_view text);
std::string RouteText(const Route& route);

// "6.12.0" or "6.12", as KERNEL_VERSION() packs it.
std::optional<uint32_t> ParseVersion(std::string_view text);

}  // namespace v4l2emu::board
