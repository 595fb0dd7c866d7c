#include <algorithm>

#include "emulator/abi/subdev.h"
#include "emulator/board/limits.h"
#include "emulator/board/notation.h"
#include "emulator/board/read.h"
#include "emulator/board/routes.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {
namespace {

void AddRoute(const Field& field, const Entity& entity, Routing& routing) {
  const std::optional<std::string> text = field.Text();
  if (!text) return;
  std::optional<Route> route = ParseRoute(*text);
  if (!route) return field.Fault("%s is not a route like \"0/0 -> 1/0\"", Quoted(*text));
  route->fixed = field.name() == "fixed_route";
  if (const std::string why = RouteFault(*route, entity, routing); !why.empty()) {
    return field.Fault("%s", why);
  }
  routing.routes.push_back(*route);
}

std::optional<abi::Format> ReadAnyFormat(const Field& field) {
  const std::optional<std::string> text = field.Text();
  if (!text) return std::nullopt;
  const absl::StatusOr<abi::Format> format = ParseFormat(*text);
  if (!format.ok()) {
    field.Fault("%s", format.status().message());
    return std::nullopt;
  }
  if (format->size.width > kMaxMetadataWidth || format->size.height > kMaxMetadataLines) {
    field.CheckSize(format->size, 0);
  }
  return *format;
}

void CheckStages(const Field& field, const Start& start, const Entity& entity) {
  const Pad& pad = entity.pads[start.at.pad];
  const std::optional<Sensor>& sensor = entity.sensor;
  if (!pad.crop && !(sensor && sensor->has_selections)) {
    field.Forbid({"crop"}, "for a pad that does not crop");
  }
  if (!pad.compose) field.Forbid({"compose"}, "for a pad that does not compose");
  if (pad.intervals.empty() &&
      (!sensor || sensor->modes.empty() || sensor->modes[0].intervals.empty())) {
    field.Forbid({"interval"}, "for a pad without fps");
  }
  if (start.interval &&
      !(start.interval->value() >= 1 / kMaxFps && start.interval->value() <= 1 / kMinFps)) {
    field["interval"].Fault("the interval must give from %g to %g frames a second", kMinFps,
                            kMaxFps);
  }
}

}  // namespace

std::optional<Routing> ReadRouting(const Field& field, const Entity& entity) {
  if (!field) return std::nullopt;
  Routing routing = {
      .only_listed = entity.generates() || field["fixed_route"],
      .max_routes = field["max_routes"].Unsigned(abi::kMaxRoutes, 1, abi::kMaxRoutes),
      .one_to_one = field["one_to_one"].Flag(),
      .no_sink_stream_mix = field["no_sink_stream_mix"].Flag(),
      .no_source_stream_mix = field["no_source_stream_mix"].Flag(),
      .check_inactive = field["check_inactive"].Flag()};
  for (const std::string_view list : {"fixed_route", "route"}) {
    for (const Field& item : field.All(list, abi::kMaxRoutes)) AddRoute(item, entity, routing);
  }
  if (routing.only_listed && !field["fixed_route"] && !field["route"]) {
    field.Fault("a sensor or bridge has only the routes that are listed, and here are none");
  }
  return routing;
}

std::vector<Start> ReadStart(const Field& field, const Entity& entity) {
  std::vector<Start> starts;
  for (const Field& item : field.All("start")) {
    const Start start = {{item["pad"].Unsigned(0), item["stream"].Unsigned(0)},
                         ReadAnyFormat(item["format"]),
                         item["crop"].AsRect(0),
                         item["compose"].AsRect(0),
                         item["interval"].AsFraction()};
    const PadStream at = start.at;
    if (at.pad >= entity.pads.size() || !entity.pads[at.pad].has_format) {
      item["pad"].Fault("the entity has no pad %d with a format", at.pad);
    } else if (!HasStream(entity, at)) {
      item["stream"].Fault("no active route creates stream %d of pad %d", at.stream, at.pad);
    } else if (std::any_of(starts.begin(), starts.end(),
                           [at](const Start& other) { return other.at == at; })) {
      item.Fault("stream %d of pad %d already has a start", at.stream, at.pad);
    } else {
      CheckStages(item, start, entity);
      starts.push_back(start);
    }
  }
  return starts;
}

}  // namespace v4l2emu::board
