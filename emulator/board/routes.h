// The rules for a routing table.
#pragma once

#include <string>

#include "emulator/board/board.h"

namespace v4l2emu::board {

// Why two routes cannot be in one table; null if they can.
const char* Conflict(const Route& a, const Route& b, const Routing& routing);

// Why the entity cannot have `route` beside those of `routing`; empty if it can.
std::string RouteFault(const Route& route, const Entity& entity, const Routing& routing);

// Whether an active route creates the stream. Without routing, each pad has stream 0.
bool HasStream(const Entity& entity, PadStream at);

}  // namespace v4l2emu::board
