#include "emulator/subdev/flow.h"

#include "absl/strings/str_cat.h"
#include "emulator/board/contains.h"
#include "emulator/board/notation.h"

namespace v4l2emu::subdev {
namespace {

bool Feeds(const board::Entity& entity, const State& state, uint32_t sink,
           const board::Pad& source) {
  if (entity.mux && state.mux_input != sink) return false;
  return board::Contains(source.inputs, sink);
}

}  // namespace

std::vector<PadStream> InputsOf(const board::Entity& entity, const State& state, PadStream source) {
  std::vector<PadStream> inputs;
  if (entity.routing) {
    for (const Route& route : state.routes) {
      // A sensor's route may start on its source pad, which only says that it makes the stream.
      if (route.active && route.source == source && entity.pads[route.sink.pad].sink) {
        inputs.push_back(route.sink);
      }
    }
    return inputs;
  }
  const board::Pad& pad = entity.pads[source.pad];
  for (const uint32_t sink : pad.inputs) {
    if (Feeds(entity, state, sink, pad)) inputs.push_back({sink, 0});
  }
  return inputs;
}

std::vector<PadStream> OutputsOf(const board::Entity& entity, const State& state, PadStream sink) {
  std::vector<PadStream> outputs;
  if (entity.routing) {
    for (const Route& route : state.routes) {
      if (route.active && route.sink == sink) outputs.push_back(route.source);
    }
    return outputs;
  }
  for (uint32_t i = 0; i < entity.pads.size(); ++i) {
    const board::Pad& pad = entity.pads[i];
    if (!pad.sink && sink.stream == 0 && Feeds(entity, state, sink.pad, pad))
      outputs.push_back({i, 0});
  }
  return outputs;
}

void CreateStreams(const board::Entity& entity, State& state) {
  state.streams.clear();
  const auto create = [&](PadStream at) {
    if (entity.pads[at.pad].has_format) state.streams[at] = {};
  };
  if (!entity.routing) {
    for (uint32_t pad = 0; pad < entity.pads.size(); ++pad) create({pad, 0});
    return;
  }
  for (const Route& route : state.routes) {
    if (!route.active) continue;
    create(route.sink);
    create(route.source);
  }
}

std::string NameOf(const board::Entity& entity, PadStream at) {
  return entity.routing ? absl::StrCat(at.pad, "/", at.stream) : absl::StrCat(at.pad);
}

std::string NameOf(const Route& route) { return board::RouteText({route.sink, route.source}); }

}  // namespace v4l2emu::subdev
