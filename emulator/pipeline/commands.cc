#include "emulator/pipeline/commands.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "emulator/abi/names.h"
#include "emulator/abi/shell.h"
#include "emulator/media/media_ctl.h"
#include "emulator/subdev/flow.h"

namespace v4l2emu::pipeline {

std::string NameOf(const Hardware& hardware, StreamRef stream) {
  const board::Entity& entity = hardware.entity(stream.entity);
  return absl::StrCat("\"", entity.name, "\":", subdev::NameOf(entity, stream.at));
}

std::string SetPadCommand(const Hardware& hardware, StreamRef stream, const abi::Format& format,
                          bool with_field) {
  return media::MediaCtl(
      hardware.graph, "-V",
      absl::StrCat(media::Address(hardware.graph, stream.entity), ":",
                   subdev::NameOf(hardware.entity(stream.entity), stream.at),
                   " [fmt:", abi::kBusCodes.NameOf(format.code), "/", ToString(format.size),
                   with_field ? " field:" + abi::kFields.NameOf(format.field) : "", "]"));
}

std::string SetRoutesCommand(const Hardware& hardware, size_t entity,
                             std::span<const board::Route> routes) {
  const auto append = [](std::string* text, const board::Route& route) {
    absl::StrAppendFormat(text, "%d/%d->%d/%d[%d]", route.sink.pad, route.sink.stream,
                          route.source.pad, route.source.stream, route.active);
  };
  return media::MediaCtl(hardware.graph, "-R",
                         absl::StrCat(media::Address(hardware.graph, entity), " [",
                                      absl::StrJoin(routes, ",", append), "]"));
}

std::string EnableLinkCommand(const Hardware& hardware, const media::Link& link) {
  return media::LinkCommand(hardware.graph, link, true);
}

std::string SetNodeCommand(const Hardware& hardware, size_t node, const buffers::Format& format,
                           const buffers::Format& current) {
  const board::Video& spec = hardware.entity(node).video.value();
  const host::Node* device = hardware.graph.entities()[node].node;
  std::string settings;
  // v4l2-ctl cannot give metadata a size, so the node takes its pad's.
  if (!spec.metadata) {
    absl::StrAppendFormat(&settings, "width=%d,height=%d,pixelformat=", format.size.width,
                          format.size.height);
  }
  absl::StrAppendFormat(&settings, "%-4s", format.pixel->name);  // It wants all four characters.
  if (format.field != current.field) {
    // Unlike media-ctl, v4l2-ctl spells these with underscores.
    absl::StrAppend(
        &settings, ",field=", absl::StrReplaceAll(abi::kFields.NameOf(format.field), {{"-", "_"}}));
  }
  return abi::ShellCommand({"v4l2-ctl", "-d",
                            "/dev/" + (device != nullptr ? device->name : "video0"),
                            absl::StrCat(spec.metadata ? "--set-fmt-meta" : "--set-fmt-video",
                                         spec.output ? "-out" : ""),
                            settings});
}

}  // namespace v4l2emu::pipeline
