// The arguments of media, sub-device, control and event ioctls.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "emulator/abi/names.h"
#include "emulator/abi/text.h"
#include "emulator/abi/timings.h"
#include "emulator/trace/decode.h"
#include "emulator/trace/notation.h"

namespace v4l2emu::trace {
namespace {

std::string PadOf(const media_pad_desc& pad) {
  return absl::StrFormat("%u:%u", pad.entity, pad.index);
}

std::string Which(uint32_t which) {
  if (which == V4L2_SUBDEV_FORMAT_TRY) return "try";
  return which == V4L2_SUBDEV_FORMAT_ACTIVE ? "active" : Hex(which);
}

template <class Request>
Json Addressed(const Request& a) {
  return {{"which", Which(a.which)}, {"pad", a.pad}, {"stream", a.stream}};
}

template <class Request>
Json Query(const Request& a) {
  return {{"id", Hex(a.id)},
          {"name", Text(a.name)},
          {"type", a.type},
          {"minimum", a.minimum},
          {"maximum", a.maximum},
          {"step", a.step},
          {"default_value", a.default_value},
          {"flags", Hex(a.flags)}};
}

}  // namespace

void Decode(const media_device_info& a, host::Call& /*call*/, Json& out) {
  out = {{"driver", Text(a.driver)},     {"model", Text(a.model)},
         {"serial", Text(a.serial)},     {"bus_info", Text(a.bus_info)},
         {"hw_revision", a.hw_revision}, {"driver_version", abi::VersionText(a.driver_version)}};
}

void Decode(const media_entity_desc& a, host::Call& /*call*/, Json& out) {
  out = {{"id", Hex(a.id)},
         {"name", Text(a.name)},
         {"type", abi::kEntityFunctions.NameOf(a.type)},
         {"flags", Hex(a.flags)},
         {"pads", a.pads},
         {"links", a.links}};
}

void Decode(const media_links_enum& a, host::Call& /*call*/, Json& out) {
  out = {{"entity", a.entity}};
}

void Decode(const media_link_desc& a, host::Call& /*call*/, Json& out) {
  out = {{"source", PadOf(a.source)}, {"sink", PadOf(a.sink)}, {"flags", Hex(a.flags)}};
}

void Decode(const media_v2_topology& a, host::Call& /*call*/, Json& out) {
  out = {{"topology_version", +a.topology_version},
         {"num_entities", +a.num_entities},
         {"num_interfaces", +a.num_interfaces},
         {"num_pads", +a.num_pads},
         {"num_links", +a.num_links}};
}

void Decode(const v4l2_subdev_capability& a, host::Call& /*call*/, Json& out) {
  out = {{"version", abi::VersionText(a.version)}, {"capabilities", Hex(a.capabilities)}};
}

void Decode(const abi::SubdevClientCapability& a, host::Call& /*call*/, Json& out) {
  out = {{"capabilities", Hex(a.capabilities)}};
}

void Decode(const abi::SubdevCodeEnum& a, host::Call& /*call*/, Json& out) {
  out = Addressed(a);
  out.update({{"index", a.index}, {"code", abi::kBusCodes.NameOf(a.code)}});
}

void Decode(const abi::SubdevSizeEnum& a, host::Call& /*call*/, Json& out) {
  out = Addressed(a);
  out.update({{"index", a.index},
              {"code", abi::kBusCodes.NameOf(a.code)},
              {"min", Of(a.min_width, a.min_height)},
              {"max", Of(a.max_width, a.max_height)}});
}

void Decode(const abi::SubdevFormat& a, host::Call& /*call*/, Json& out) {
  out = Addressed(a);
  out.update({{"format", abi::Full(abi::FromKernel(a.format))}});
}

void Decode(const abi::SubdevIntervalEnum& a, host::Call& /*call*/, Json& out) {
  out = Addressed(a);
  out.update({{"index", a.index},
              {"code", abi::kBusCodes.NameOf(a.code)},
              {"size", Of(a.width, a.height)},
              {"interval", Of(a.interval)}});
}

void Decode(const abi::SubdevInterval& a, host::Call& /*call*/, Json& out) {
  out = Addressed(a);
  out.update({{"interval", Of(a.interval)}});
}

void Decode(const abi::SubdevSelection& a, host::Call& /*call*/, Json& out) {
  out = Addressed(a);
  out.update({{"target", abi::kSelectionTargets.NameOf(a.target)},
              {"flags", Hex(a.flags)},
              {"r", Of(a.r)}});
}

void Decode(const abi::SubdevCrop& a, host::Call& /*call*/, Json& out) {
  out = Addressed(a);
  out.update({{"rect", Of(a.rect)}});
}

void Decode(const abi::SubdevRouting& a, host::Call& call, Json& out) {
  out = {{"which", Which(a.which)},
         {"len_routes", a.len_routes},
         {"num_routes", a.num_routes},
         {"routes", Json::array()}};
  const auto routes = call.Array<abi::SubdevRoute>(a.routes, a.len_routes);
  for (const abi::SubdevRoute& r : routes.first(std::min<size_t>(routes.size(), a.num_routes))) {
    out["routes"].push_back(absl::StrFormat(
        "%u/%u -> %u/%u [%s]", r.sink_pad, r.sink_stream, r.source_pad, r.source_stream,
        (r.flags & abi::kRouteActive) != 0 ? "ACTIVE" : "INACTIVE"));
  }
}

void Decode(const v4l2_edid& a, host::Call& /*call*/, Json& out) {
  out = {{"pad", a.pad}, {"start_block", a.start_block}, {"blocks", a.blocks}};
}

void Decode(const v4l2_dv_timings& a, host::Call& /*call*/, Json& out) {
  out = {{"timings", abi::TimingsName(a)}, {"pixelclock", +a.bt.pixelclock}};
}

void Decode(const v4l2_enum_dv_timings& a, host::Call& /*call*/, Json& out) {
  out = {{"index", a.index}, {"pad", a.pad}, {"timings", abi::TimingsName(a.timings)}};
}

void Decode(const v4l2_dv_timings_cap& a, host::Call& /*call*/, Json& out) {
  out = {{"pad", a.pad},
         {"min", Of(a.bt.min_width, a.bt.min_height)},
         {"max", Of(a.bt.max_width, a.bt.max_height)},
         {"min_pixelclock", +a.bt.min_pixelclock},
         {"max_pixelclock", +a.bt.max_pixelclock}};
}

void Decode(const v4l2_std_id& a, host::Call& /*call*/, Json& out) {
  out = {{"std", abi::kAnalogStandards.NameOf(static_cast<uint32_t>(a))}};
}

void Decode(const v4l2_standard& a, host::Call& /*call*/, Json& out) {
  out = {{"index", a.index},
         {"name", Text(a.name)},
         {"frameperiod", Of(a.frameperiod)},
         {"framelines", a.framelines}};
}

void Decode(const v4l2_queryctrl& a, host::Call& /*call*/, Json& out) { out = Query(a); }

void Decode(const v4l2_query_ext_ctrl& a, host::Call& /*call*/, Json& out) { out = Query(a); }

void Decode(const v4l2_querymenu& a, host::Call& /*call*/, Json& out) {
  out = {{"id", Hex(a.id)}, {"index", +a.index}, {"name", Text(a.name)}, {"value", +a.value}};
}

void Decode(const v4l2_control& a, host::Call& /*call*/, Json& out) {
  out = {{"id", Hex(a.id)}, {"value", a.value}};
}

void Decode(const v4l2_ext_controls& a, host::Call& call, Json& out) {
  out = {{"which", Hex(a.which)}, {"error_idx", a.error_idx}, {"controls", Json::array()}};
  // The struct does not say which member of its union counts, so both are given.
  for (const v4l2_ext_control& c : call.Array<v4l2_ext_control>(a.controls, a.count)) {
    out["controls"].push_back(
        c.size != 0 ? Json{{"id", Hex(c.id)}, {"size", +c.size}}
                    : Json{{"id", Hex(c.id)}, {"value", +c.value}, {"value64", +c.value64}});
  }
}

void Decode(const v4l2_event_subscription& a, host::Call& /*call*/, Json& out) {
  out = {{"type", a.type}, {"id", Hex(a.id)}, {"flags", Hex(a.flags)}};
}

void Decode(const v4l2_event& a, host::Call& /*call*/, Json& out) {
  out = {{"type", a.type}, {"id", Hex(a.id)}, {"sequence", a.sequence}, {"pending", a.pending}};
  if (a.type == V4L2_EVENT_CTRL) {
    out.update({{"changes", Hex(a.u.ctrl.changes)}, {"value", a.u.ctrl.value}});
  } else if (a.type == V4L2_EVENT_FRAME_SYNC) {
    out["frame_sequence"] = a.u.frame_sync.frame_sequence;
  }
}

}  // namespace v4l2emu::trace
