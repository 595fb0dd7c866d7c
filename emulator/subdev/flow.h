// Which streams of a sub-device feed which.
#pragma once

#include <string>
#include <vector>

#include "emulator/board/board.h"
#include "emulator/subdev/state.h"

namespace v4l2emu::subdev {

// The sink streams that feed a source stream: along its route, through a mux's chosen input, or
// from the pad's inputs. The first of them gives the source its format.
std::vector<PadStream> InputsOf(const board::Entity& entity, const State& state, PadStream source);
std::vector<PadStream> OutputsOf(const board::Entity& entity, const State& state, PadStream sink);

// Replaces the state's streams with empty ones, as its routes require.
void CreateStreams(const board::Entity& entity, State& state);

// "2/1", or "2" in an entity without streams.
std::string NameOf(const board::Entity& entity, PadStream at);
// "0/0 -> 2/1", whether it is active or not.
std::string NameOf(const Route& route);

}  // namespace v4l2emu::subdev
