#include "emulator/video/commands.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "emulator/abi/names.h"
#include "emulator/abi/shell.h"
#include "emulator/media/media_ctl.h"
#include "emulator/subdev/flow.h"

namespace v4l2emu::video {

std::string NameOf(const Shared& shared, StreamRef stream) {
  const board::Entity& entity = shared.entity(stream.entity);
  return absl::StrCat("\"", entity.name, "\":", subdev::NameOf(entity, stream.at));
}

std::string SetPadCommand(const Shared& shared, StreamRef stream, const abi::Format& format,
                          bool with_field) {
  return media::MediaCtl(
      shared.graph, "-V",
      absl::StrCat(media::Address(shared.graph, stream.entity), ":",
                   subdev::NameOf(shared.entity(stream.entity), stream.at),
                   " [fmt:", abi::kBusCodes.NameOf(format.code), "/", ToString(format.size),
                   with_field ? " field:" + abi::kFields.NameOf(format.field) : "", "]"));
}

std::string SetRoutesCommand(const Shared& shared, size_t entity,
                             std::span<const board::Route> routes) {
  const auto append = [](std::string* text, const board::Route& route) {
    absl::StrAppendFormat(text, "%d/%d->%d/%d[%d]", route.sink.pad, route.sink.stream,
                          route.source.pad, route.source.stream, route.active);
  };
  return media::MediaCtl(shared.graph, "-R",
                         absl::StrCat(media::Address(shared.graph, entity), " [",
                                      absl::StrJoin(routes, ",", append), "]"));
}

std::string EnableLinkCommand(const Shared& shared, const media::Link& link) {
  return media::LinkCommand(shared.graph, link, true);
}

std::string SetNodeCommand(const Shared& shared, size_t node, const Format& format,
                           const Format& current) {
  const board::Video& spec = shared.entity(node).video.value();
  const host::Node* device = shared.graph.entities()[node].node;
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

}  // namespace v4l2emu::video
