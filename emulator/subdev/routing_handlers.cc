// Routing tables.
#include <algorithm>
#include <span>
#include <vector>

#include "emulator/board/routes.h"
#include "emulator/subdev/flow.h"
#include "emulator/subdev/handlers.h"

namespace v4l2emu::subdev {
namespace {

bool SameEnds(const Route& a, const Route& b) { return a.sink == b.sink && a.source == b.source; }

ResultOr<std::span<abi::SubdevRoute>> ArrayOf(const abi::SubdevRouting& request, host::Call& call) {
  if (request.len_routes > abi::kMaxRoutes) {
    return Error(E2BIG, "len_routes is %u, and the most is %u", request.len_routes,
                 abi::kMaxRoutes);
  }
  return call.Array<abi::SubdevRoute>(request.routes, request.len_routes);
}

ResultOr<Route> Parse(const board::Entity& entity, const abi::SubdevRoute& entry) {
  const Route route = {{entry.sink_pad, entry.sink_stream},
                       {entry.source_pad, entry.source_stream},
                       (entry.flags & abi::kRouteActive) != 0};
  if (std::max(entry.sink_stream, entry.source_stream) > abi::kMaxStreamId) {
    return Error(EINVAL, "route %s: streams go up to %u", NameOf(route), abi::kMaxStreamId);
  }
  if (entry.sink_pad >= entity.pads.size() || !entity.pads[entry.sink_pad].sink) {
    return Error(EINVAL, "route %s: there is no sink pad %u", NameOf(route), entry.sink_pad);
  }
  if (entry.source_pad >= entity.pads.size() || entity.pads[entry.source_pad].sink) {
    return Error(EINVAL, "route %s: there is no source pad %u", NameOf(route), entry.source_pad);
  }
  return route;
}

Result CheckConflicts(const board::Routing& limits, const std::vector<Route>& routes) {
  for (size_t i = 0; i < routes.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (const char* why = board::Conflict(routes[j], routes[i], limits)) {
        return Error(EINVAL, "routes %s and %s conflict: %s", NameOf(routes[j]), NameOf(routes[i]),
                     why);
      }
    }
  }
  return Ok();
}

// For hardware with a set of routes of its own: all of those, switched as the request says.
ResultOr<std::vector<Route>> Switch(const board::Routing& hardware,
                                    const std::vector<Route>& request) {
  std::vector<Route> routes = hardware.routes;
  for (Route& route : routes) route.active = route.fixed;
  for (const Route& wanted : request) {
    const auto found = std::find_if(routes.begin(), routes.end(),
                                    [&](const Route& route) { return SameEnds(route, wanted); });
    if (found == routes.end()) return Error(EINVAL, "the hardware has no route %s", NameOf(wanted));
    found->active = found->fixed || wanted.active;
  }
  RETURN_IF_ERROR(CheckConflicts(hardware, routes));
  return routes;
}

}  // namespace

void GatherRoutes(const File& /*file*/, const abi::SubdevRouting& request, host::Gather& gather) {
  if (request.len_routes <= abi::kMaxRoutes)
    gather.Array<abi::SubdevRoute>(request.routes, request.len_routes);
}

Result GetRouting(File& file, abi::SubdevRouting& request, host::Call& call) {
  ASSIGN_OR_RETURN(const std::span<abi::SubdevRoute> array, ArrayOf(request, call));
  ASSIGN_OR_RETURN(const State& state, file.StateFor(request.which));
  for (size_t i = 0; i < std::min(array.size(), state.routes.size()); ++i) {
    const Route& route = state.routes[i];
    array[i] = {route.sink.pad, route.sink.stream, route.source.pad, route.source.stream,
                route.active ? abi::kRouteActive : 0};
  }
  request.num_routes = static_cast<uint32_t>(state.routes.size());
  return Ok();
}

Result SetRouting(File& file, abi::SubdevRouting& request, host::Call& call) {
  const board::Entity& entity = file.subdev().spec();
  const board::Routing& limits = entity.routing.value();
  ASSIGN_OR_RETURN(const std::span<abi::SubdevRoute> array, ArrayOf(request, call));
  RETURN_IF_ERROR(file.StateFor(request.which).result());
  if (request.num_routes > array.size()) {
    return Error(EINVAL, "num_routes is %u, but len_routes only %u", request.num_routes,
                 request.len_routes);
  }
  std::vector<Route> routes;
  for (const abi::SubdevRoute& entry : array.first(request.num_routes)) {
    ASSIGN_OR_RETURN(const Route route, Parse(entity, entry));
    routes.push_back(route);
  }
  if (routes.size() > limits.max_routes) {
    return Error(entity.errors.For("too_many_routes", E2BIG),
                 "the table has %u routes, and the entity takes %u", routes.size(),
                 limits.max_routes);
  }
  if (limits.only_listed) {
    ASSIGN_OR_RETURN(routes, Switch(limits, routes));
  } else {
    RETURN_IF_ERROR(CheckConflicts(limits, routes));
  }
  if (request.which == V4L2_SUBDEV_FORMAT_ACTIVE && file.subdev().streaming()) {
    return Error(EBUSY, "the routes cannot change while streaming");
  }
  RETURN_IF_ERROR(file.Change(request.which, [&](State& state) {
    state.routes = routes;
    CreateStreams(entity, state);
    file.rules().Reset(state);
  }));
  return GetRouting(file, request, call);
}

}  // namespace v4l2emu::subdev
