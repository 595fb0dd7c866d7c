#include "emulator/pipeline/commands.h"

#include <linux/media.h>

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "emulator/abi/names.h"
#include "emulator/abi/shell.h"
#include "emulator/abi/timings.h"
#include "emulator/media/media_ctl.h"
#include "emulator/pipeline/node_config.h"
#include "emulator/subdev/analog_input.h"
#include "emulator/subdev/flow.h"
#include "emulator/subdev/hdmi_input.h"

namespace v4l2emu::pipeline {
namespace {

// Told no field, media-ctl asks for "any", which some drivers keep.
bool NeedsField(const subdev::Subdev& subdev, PadStream at, abi::Format format) {
  if (format.field != V4L2_FIELD_NONE) return true;
  subdev::State state = subdev.active();
  if (state.streams.at(at).format.field != V4L2_FIELD_NONE) return true;
  format.field = V4L2_FIELD_ANY;
  subdev.rules().SetFormat(state, at, format);
  return state.streams.at(at).format.field != V4L2_FIELD_NONE;
}

// In full, since a real source takes an unknown time to answer a new EDID.
std::string TimingsArgument(const v4l2_bt_timings& bt) {
  return absl::StrFormat(
      "clear,width=%d,height=%d,pixelclock=%d,polarities=%d,hfp=%d,hs=%d,hbp=%d,vfp=%d,vs=%d,vbp=%"
      "d",
      +bt.width, +bt.height, +bt.pixelclock, +bt.polarities, +bt.hfrontporch, +bt.hsync,
      +bt.hbackporch, +bt.vfrontporch, +bt.vsync, +bt.vbackporch);
}

std::string PadAddress(const Hardware& hardware, StreamRef stream) {
  const board::Entity& entity = hardware.entity(stream.entity);
  // A media-ctl from before the streams API cannot read a stream's number.
  return absl::StrCat(
      media::Address(hardware.graph, stream.entity), ":",
      entity.has_streams_api ? subdev::NameOf(entity, stream.at) : absl::StrCat(stream.at.pad));
}

std::string NodePath(const Hardware& hardware, size_t entity) {
  const host::Node* node = hardware.graph.entities()[entity].node;
  return "/dev/" + (node != nullptr ? node->name : "video0");
}

}  // namespace

std::string NameOf(const Hardware& hardware, StreamRef stream) {
  const board::Entity& entity = hardware.entity(stream.entity);
  return absl::StrCat("\"", entity.name, "\":", subdev::NameOf(entity, stream.at));
}

Step SetPadStep(const Hardware& hardware, StreamRef stream, const abi::Format& format) {
  subdev::Subdev& subdev = *hardware.subdevs[stream.entity];
  const PadStream at = stream.at;
  return {
      std::nullopt, "-V",
      absl::StrCat(
          PadAddress(hardware, stream), " [fmt:", abi::kBusCodes.NameOf(format.code), "/",
          ToString(format.size),
          NeedsField(subdev, at, format) ? " field:" + abi::kFields.NameOf(format.field) : "", "]"),
      [&subdev, at, format] {
        // An earlier step may have set other routes.
        if (!subdev.active().streams.contains(at)) return Error(EINVAL, "the stream is gone");
        RETURN_IF_ERROR(subdev.ChangeActive(
            [&](subdev::State& state) { subdev.rules().SetFormat(state, at, format); }));
        if (subdev.source() != nullptr) subdev.source()->FormatSet(at);
        return Ok();
      }};
}

Step SetCropStep(const Hardware& hardware, StreamRef stream, const Rect& crop) {
  subdev::Subdev& subdev = *hardware.subdevs[stream.entity];
  return {std::nullopt, "-V",
          absl::StrCat(PadAddress(hardware, stream), " [crop:", ToString(crop), "]"),
          [&subdev, at = stream.at, crop] {
            return subdev.ChangeActive([&](subdev::State& state) {
              subdev.rules().SetSelection(state, at, {V4L2_SEL_TGT_CROP, crop});
            });
          }};
}

Step SetRoutesStep(const Hardware& hardware, size_t entity, std::vector<board::Route> routes) {
  const auto append = [](std::string* text, const board::Route& route) {
    absl::StrAppendFormat(text, "%d/%d->%d/%d[%d]", route.sink.pad, route.sink.stream,
                          route.source.pad, route.source.stream, route.active);
  };
  std::string argument = absl::StrCat(media::Address(hardware.graph, entity), " [",
                                      absl::StrJoin(routes, ",", append), "]");
  subdev::Subdev& subdev = *hardware.subdevs[entity];
  return {std::nullopt, "-R", std::move(argument), [&subdev, routes = std::move(routes)] {
            return subdev.ChangeActive([&](subdev::State& state) {
              state.routes = routes;
              subdev::CreateStreams(subdev.spec(), state);
              subdev.rules().Reset(state);
            });
          }};
}

Step LinkStep(const Hardware& hardware, const media::Link& link, bool enabled) {
  media::Graph& graph = hardware.graph;
  const auto index = static_cast<size_t>(&link - graph.links().data());
  const uint32_t flags =
      (link.flags & ~uint32_t{MEDIA_LNK_FL_ENABLED}) | (enabled ? MEDIA_LNK_FL_ENABLED : 0U);
  return {std::nullopt, "-l", media::LinkArgument(graph, link, enabled),
          [&graph, index, flags] { return graph.SetLinkFlags(index, flags); }};
}

Step SetNodeStep(const Hardware& hardware, size_t node, const buffers::Format& format) {
  NodeConfig& config = *hardware.nodes[node];
  const board::Video& spec = config.spec();
  std::string settings;
  // v4l2-ctl cannot give metadata a size, so the node takes its pad's.
  if (!spec.metadata) {
    absl::StrAppendFormat(&settings, "width=%d,height=%d,pixelformat=", format.size.width,
                          format.size.height);
  }
  absl::StrAppendFormat(&settings, "%-4s", format.pixel->name);  // It wants all four characters.
  if (format.field != config.format().field) {
    // Unlike media-ctl, v4l2-ctl spells these with underscores.
    absl::StrAppend(
        &settings, ",field=", absl::StrReplaceAll(abi::kFields.NameOf(format.field), {{"-", "_"}}));
  }
  return {
      node,
      absl::StrCat(spec.metadata ? "--set-fmt-meta" : "--set-fmt-video", spec.output ? "-out" : ""),
      settings, [&config, format] {
        buffers::Format request = format;
        request.layout = {};
        return config.SetFormat(config.Adjust(request));
      }};
}

std::vector<Step> LockOnSteps(const Hardware& hardware, size_t entity) {
  std::vector<Step> steps;
  subdev::Subdev& subdev = *hardware.subdevs[entity];
  if (subdev::HdmiInput* hdmi = subdev.hdmi(); hdmi != nullptr && hdmi->signal()) {
    if (!hdmi->has_edid()) {
      steps.push_back({entity, "--set-edid", "type=hdmi", [hdmi] {
                         hdmi->LoadOwnEdid();
                         return Ok();
                       }});
    }
    if (const v4l2_dv_timings signal = hdmi->signal().value();
        !abi::SameSignal(signal, hdmi->timings())) {
      steps.push_back({entity, "--set-dv-bt-timings", TimingsArgument(signal.bt), [hdmi, signal] {
                         v4l2_dv_timings request = signal;
                         return hdmi->SetTimings(request);
                       }});
    }
  }
  if (subdev::AnalogInput* analog = subdev.analog();
      analog != nullptr && analog->detected() != 0 && !analog->CheckSignal().ok()) {
    steps.push_back({entity, "--set-standard", absl::StrFormat("%#x", analog->detected()),
                     [analog] { return analog->SetStandard(analog->detected()); }});
  }
  return steps;
}

std::string Command(const Hardware& hardware, const Step& step) {
  if (!step.entity) return media::MediaCtl(hardware.graph, step.option, step.argument);
  return abi::ShellCommand(
      {"v4l2-ctl", "-d", NodePath(hardware, *step.entity), step.option, step.argument});
}

std::string PortableCommand(const Hardware& hardware, const Step& step) {
  const std::string& bus = hardware.graph.board().device.bus_info;
  // media-ctl takes anything else for a path or for the number of a node.
  if (bus.empty() || !absl::ascii_isalpha(static_cast<unsigned char>(bus[0]))) {
    return Command(hardware, step);
  }
  if (!step.entity) return abi::ShellCommand({"media-ctl", "-d", bus, step.option, step.argument});
  if (!media::Address(hardware.graph, *step.entity).starts_with('"'))
    return Command(hardware, step);
  return absl::StrCat(
      "v4l2-ctl -d \"$(",
      abi::ShellCommand({"media-ctl", "-d", bus, "-e", hardware.entity(*step.entity).name}), ")\" ",
      step.option, abi::ShellCommand({"v4l2-ctl", step.argument}).substr(sizeof("v4l2-ctl") - 1));
}

}  // namespace v4l2emu::pipeline
