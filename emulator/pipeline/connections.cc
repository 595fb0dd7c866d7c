#include "emulator/pipeline/connections.h"

#include <linux/media.h>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "emulator/pipeline/commands.h"

namespace v4l2emu::pipeline {
namespace {

using board::Route;

// Whether a capture node's search for a source ends at this sink.
bool IsDeadEnd(const Hardware& hardware, const Pipeline& pipeline, PadRef pad) {
  if (!pipeline.sources.empty() || !hardware.graph.spec(pad).sink) return false;
  if (hardware.entity(pipeline.node).video.value().output) return false;
  const subdev::Subdev* subdev = hardware.subdevs[pad.entity];
  // A mux without an input follows none of its sinks, and mending one of them is enough.
  const bool idle_mux = subdev != nullptr && subdev->spec().mux && !subdev->active().mux_input;
  return std::ranges::any_of(pipeline.streams, [&](const StreamRef& stream) {
    if (!idle_mux || stream.entity != pad.entity) return stream.pad() == pad;
    return hardware.graph.spec(stream.pad()).inputs.front() == pad.pad;
  });
}

const std::vector<Route>& RoutesOf(const Hardware& hardware, const MendedRoutes& mended,
                                   size_t entity) {
  const auto found = mended.find(entity);
  return found != mended.end() ? found->second : hardware.subdevs[entity]->active().routes;
}

std::set<uint32_t> MendedStreamsOn(const Hardware& hardware, const MendedRoutes& mended,
                                   PadRef pad) {
  if (!hardware.entity(pad.entity).routing) return {0};
  std::set<uint32_t> streams;
  for (const Route& route : RoutesOf(hardware, mended, pad.entity)) {
    const PadStream end = hardware.graph.spec(pad).sink ? route.sink : route.source;
    if (route.active && end.pad == pad.pad) streams.insert(end.stream);
  }
  return streams;
}

// A stream that reaches one of the entity's sinks, or could, and that no route uses yet.
std::optional<PadStream> UnusedInput(const Hardware& hardware, const MendedRoutes& mended,
                                     size_t entity) {
  std::optional<PadStream> possible;
  for (uint32_t pad = 0; pad < hardware.entity(entity).pads.size(); ++pad) {
    if (!hardware.graph.spec({entity, pad}).sink) continue;
    const std::set<uint32_t> used = MendedStreamsOn(hardware, mended, {entity, pad});
    for (const PadRef remote : Remotes(hardware, {entity, pad})) {
      for (const uint32_t stream : MendedStreamsOn(hardware, mended, remote)) {
        if (!used.contains(stream)) return PadStream{pad, stream};
      }
      if (possible || !hardware.entity(remote.entity).routing) continue;
      possible = {pad, used.empty() ? 0 : *used.rbegin() + 1};
    }
  }
  return possible;
}

// Switches a route on, adds one, or turns round one that leads nowhere.
bool RouteTo(const Hardware& hardware, MendedRoutes& mended, StreamRef source) {
  const std::optional<board::Routing>& routing = hardware.entity(source.entity).routing;
  if (!routing || !hardware.entity(source.entity).has_streams_api) return false;
  std::vector<Route> routes = RoutesOf(hardware, mended, source.entity);
  const auto idle = std::ranges::find(routes, source.at, &Route::source);
  const auto wasted = std::ranges::find_if(routes, [&](const Route& route) {
    return route.active && Remotes(hardware, {source.entity, route.source.pad}).empty();
  });
  if (idle == routes.end() && routing->only_listed) return false;
  if (idle != routes.end()) {
    idle->active = true;
  } else if (const std::optional<PadStream> input = UnusedInput(hardware, mended, source.entity)) {
    routes.push_back({*input, source.at});
  } else if (wasted != routes.end()) {
    wasted->source = source.at;
  } else {
    return false;
  }
  mended[source.entity] = std::move(routes);
  return true;
}

// Moves the routes of a sink stream to one that the link carries, or else turns them off.
bool Reroute(const Hardware& hardware, MendedRoutes& mended, PadRef source, StreamRef sink) {
  const std::optional<board::Routing>& routing = hardware.entity(sink.entity).routing;
  if (!routing || !hardware.entity(sink.entity).has_streams_api) return false;
  std::set<uint32_t> unused = MendedStreamsOn(hardware, mended, source);
  for (const uint32_t used : MendedStreamsOn(hardware, mended, sink.pad())) unused.erase(used);
  std::vector<Route> routes = RoutesOf(hardware, mended, sink.entity);
  for (Route& route : routes) {
    if (route.sink != sink.at) continue;
    if (route.fixed) return false;
    route.active = route.active && !unused.empty() && !routing->only_listed;
    if (route.active) route.sink.stream = *unused.begin();
  }
  mended[sink.entity] = std::move(routes);
  return true;
}

std::string Listed(const std::set<uint32_t>& streams) {
  if (streams.empty()) return "no streams";
  return absl::StrCat(streams.size() == 1 ? "stream " : "streams ", absl::StrJoin(streams, ", "));
}

}  // namespace

std::set<uint32_t> StreamsOn(const Hardware& hardware, PadRef pad) {
  return MendedStreamsOn(hardware, {}, pad);
}

void CheckLinksEnabled(const Hardware& hardware, const Pipeline& pipeline, Report& report) {
  for (const PadRef pad : pipeline.pads) {
    if (!hardware.graph.EnabledLinks(pad).empty()) continue;
    const std::vector<size_t>& links = hardware.graph.pad(pad).links;
    const bool own = pad.entity == pipeline.node;
    // An output node without links is a display of its own.
    if (own && links.empty() && !hardware.graph.spec(pad).sink) continue;
    const bool needed = own || (hardware.graph.spec(pad).flags & MEDIA_PAD_FL_MUST_CONNECT) != 0 ||
                        IsDeadEnd(hardware, pipeline, pad);
    if (!needed) continue;
    const std::string name = hardware.graph.Name(pad);
    const int error = hardware.graph.spec(pad).unlinked_error;
    if (links.empty()) {
      report.Fault(error, name + " needs a link, and the board gives it none", {}, std::nullopt);
    } else {
      report.Fault(error, name + " needs an enabled link", {},
                   LinkStep(hardware, hardware.graph.links()[links.front()], true));
    }
  }
}

void ReportMissingStream(const Hardware& hardware, const media::Link& link, uint32_t stream,
                         MendedRoutes& mended, Report& report) {
  const auto set_routes = [&](size_t entity) {
    return SetRoutesStep(hardware, entity, mended.at(entity));
  };
  std::optional<Step> remedy;
  if (RouteTo(hardware, mended, {link.source.entity, {link.source.pad, stream}})) {
    remedy = set_routes(link.source.entity);
  } else if (Reroute(hardware, mended, link.source, {link.sink.entity, {link.sink.pad, stream}})) {
    remedy = set_routes(link.sink.entity);
  }
  report.Fault(hardware.entity(link.sink.entity).errors.For("unrouted", EINVAL),
               absl::StrCat("a link's sink expects stream ", stream, ", which its source lacks"),
               {{hardware.graph.Name(link.source), Listed(StreamsOn(hardware, link.source))},
                {hardware.graph.Name(link.sink), Listed(StreamsOn(hardware, link.sink))}},
               std::move(remedy));
}

}  // namespace v4l2emu::pipeline
