#include <algorithm>

#include "emulator/abi/subdev.h"
#include "emulator/clone/probe_pad.h"
#include "emulator/clone/steps.h"

namespace v4l2emu::clone {
namespace {

using board::Entity;
using board::Pad;
using board::PadStream;
using board::Route;

// Gives the pad a stream in the TRY state: by the ACTIVE routes, or else by one made for it.
std::optional<Route> RouteThrough(const Node& node, const Entity& entity, uint32_t pad) {
  const std::vector<Route> active = ActiveRoutes(node).value_or(std::vector<Route>());
  for (const Route& route : active) {
    if (!route.active || (route.sink.pad != pad && route.source.pad != pad)) continue;
    // A sensor with fixed routes may refuse this, and then has them already.
    TryRoutes(node, active);
    return route;
  }
  const bool sink = entity.pads[pad].sink;
  for (uint32_t other = 0; other < entity.pads.size(); ++other) {
    const Route route = {{sink ? pad : other, 0}, {sink ? other : pad, 0}};
    if (entity.pads[other].sink != sink && TryRoutes(node, {&route, 1})) return route;
  }
  return std::nullopt;
}

// Returns whether the source follows one of the streams, which then becomes its first input.
bool Follows(const Node& node, const PadFile& source, const std::vector<PadStream>& inputs,
             Pad& pad) {
  for (const PadStream input : inputs) {
    if (!ProbeFollower(source, {node, input}, pad)) continue;
    std::stable_partition(pad.inputs.begin(), pad.inputs.end(),
                          [&](uint32_t other) { return other == input.pad; });
    return true;
  }
  return false;
}

void ProbePad(const Node& node, uint32_t index, Entity& entity) {
  Pad& pad = entity.pads[index];
  PadStream at = {index, 0};
  std::vector<PadStream> inputs;
  for (const uint32_t input : pad.inputs) {
    if (entity.pads[input].has_format) inputs.push_back({input, 0});
  }
  if (entity.routing) {
    const std::optional<Route> route = RouteThrough(node, entity, index);
    if (!route) return;
    at = pad.sink ? route->sink : route->source;
    if (!pad.sink && !entity.generates()) inputs = {route->sink};
  }
  const PadFile file(node, at);
  if (entity.generates() && index == importer::FirstSource(entity)) {
    if (!entity.sensor) {
      pad.codes = file.Codes();
      return;
    }
    if (const std::optional<board::Sensor> sensor = ProbeModes(file)) {
      entity.sensor = sensor;
      pad = {.flags = pad.flags};
      return;
    }
  }
  if (!Follows(node, file, inputs, pad)) {
    if (!pad.sink) {
      pad.independent = true;
      pad.scales = false;
      pad.codes.clear();
    }
    ProbeFreePad(file, pad);
  }
  ProbeStages(file, pad);
}

}  // namespace

void ProbeSubdev(const Reopen& reopen, Entity& entity) {
  for (uint32_t i = 0; i < entity.pads.size(); ++i) {
    const absl::StatusOr<Node> node = reopen();
    if (!node.ok()) return;
    v4l2_subdev_capability capability = {};
    node->Call(VIDIOC_SUBDEV_QUERYCAP, capability);
    entity.read_only = (capability.capabilities & V4L2_SUBDEV_CAP_RO_SUBDEV) != 0;
    if (entity.pads[i].has_format) ProbePad(*node, i, entity);
  }
}

}  // namespace v4l2emu::clone
