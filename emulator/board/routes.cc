#include "emulator/board/routes.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "emulator/abi/subdev.h"
#include "emulator/board/notation.h"

namespace v4l2emu::board {
namespace {

// Why the entity cannot have the route; empty if it can.
std::string Misfit(const Route& route, const Entity& entity) {
  for (const PadStream end : {route.sink, route.source}) {
    if (end.pad >= entity.pads.size()) return absl::StrFormat("there is no pad %d", end.pad);
    if (!entity.pads[end.pad].has_format) return absl::StrFormat("pad %d has no format", end.pad);
    if (end.stream > abi::kMaxStreamId) {
      return absl::StrFormat("streams are numbered up to %d", abi::kMaxStreamId);
    }
  }
  // Early sensor drivers had no internal pads, and routed their source pad to itself.
  if (!entity.pads[route.sink.pad].sink && !entity.generates()) {
    return absl::StrFormat("pad %d is not a sink", route.sink.pad);
  }
  if (entity.pads[route.source.pad].sink) {
    return absl::StrFormat("pad %d is not a source", route.source.pad);
  }
  return route.fixed && !route.active ? "a fixed route is always active" : "";
}

}  // namespace

const char* Conflict(const Route& a, const Route& b, const Routing& routing) {
  if (a.sink == b.sink && a.source == b.source) return "it is the same route";
  if ((!a.active || !b.active) && !routing.check_inactive) return nullptr;
  if (a.source == b.source) return "a source stream has one active route";
  if (routing.one_to_one && a.sink == b.sink) return "the entity is one_to_one";
  const bool same_sink = a.sink.pad == b.sink.pad;
  const bool same_source = a.source.pad == b.source.pad;
  if (routing.no_sink_stream_mix && same_sink && !same_source) return "no_sink_stream_mix is set";
  if (routing.no_source_stream_mix && same_source && !same_sink) {
    return "no_source_stream_mix is set";
  }
  return nullptr;
}

std::string RouteFault(const Route& route, const Entity& entity, const Routing& routing) {
  if (const std::string why = Misfit(route, entity); !why.empty()) {
    return absl::StrFormat("the route %s is impossible: %s", RouteText(route), why);
  }
  for (const Route& other : routing.routes) {
    if (const char* why = Conflict(route, other, routing)) {
      return absl::StrFormat("the route %s conflicts with %s: %s", RouteText(route),
                             RouteText(other), why);
    }
  }
  if (routing.routes.size() < routing.max_routes) return "";
  return absl::StrFormat("the route %s is past max_routes, which is %d", RouteText(route),
                         routing.max_routes);
}

bool HasStream(const Entity& entity, PadStream at) {
  if (!entity.routing) return at.stream == 0;
  const std::vector<Route>& routes = entity.routing->routes;
  return std::any_of(routes.begin(), routes.end(), [at](const Route& route) {
    return route.active && (route.sink == at || route.source == at);
  });
}

}  // namespace v4l2emu::board
