#include "emulator/video/commands.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "emulator/abi/names.h"
#include "emulator/subdev/flow.h"

namespace v4l2emu::video {
namespace {

// An entity's quoted name, or its id where media-ctl or the shell would misread the name.
std::string Address(const Shared& shared, size_t index) {
  const board::Entity& entity = shared.entity(index);
  constexpr size_t kLongestName = 31;
  const bool usable =
      entity.name.size() <= kLongestName && entity.name.find_first_of("\"'") == std::string::npos &&
      std::ranges::count(shared.graph.board().entities, entity.name, &board::Entity::name) == 1;
  return usable ? absl::StrCat("\"", entity.name, "\"") : absl::StrCat(entity.id);
}

std::string MediaCtl(const Shared& shared, const char* option, const std::string& argument) {
  const host::Node* node = shared.graph.media_node();
  const bool named = node != nullptr && node->name != "media0";
  return absl::StrCat("media-ctl ", named ? "-d /dev/" + node->name + " " : "", option, " '",
                      argument, "'");
}

// v4l2-ctl wants all four characters.
std::string FourCharacters(const pixels::PixelFormat& pixel) {
  return pixel.name.size() < 4 ? absl::StrFormat("'%-4s'", pixel.name) : pixel.name;
}

}  // namespace

std::string NameOf(const Shared& shared, StreamRef stream) {
  const board::Entity& entity = shared.entity(stream.entity);
  return absl::StrCat("\"", entity.name, "\":", subdev::NameOf(entity, stream.at));
}

std::string SetPadCommand(const Shared& shared, StreamRef stream, const abi::Format& format,
                          bool with_field) {
  return MediaCtl(
      shared, "-V",
      absl::StrCat(Address(shared, stream.entity), ":",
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
  return MediaCtl(
      shared, "-R",
      absl::StrCat(Address(shared, entity), " [", absl::StrJoin(routes, ",", append), "]"));
}

std::string EnableLinkCommand(const Shared& shared, const media::Link& link) {
  return MediaCtl(
      shared, "-l",
      absl::StrFormat("%s:%d->%s:%d[1]", Address(shared, link.source.entity), link.source.pad,
                      Address(shared, link.sink.entity), link.sink.pad));
}

std::string SetNodeCommand(const Shared& shared, size_t node, const Format& format,
                           const Format& current) {
  const board::Video& spec = shared.entity(node).video.value();
  const host::Node* device = shared.graph.entities()[node].node;
  std::string command = absl::StrCat(
      "v4l2-ctl -d /dev/", device != nullptr ? device->name : "video0",
      spec.metadata ? " --set-fmt-meta" : " --set-fmt-video", spec.output ? "-out " : " ");
  // v4l2-ctl cannot give metadata a size, so the node takes its pad's.
  if (!spec.metadata) {
    absl::StrAppendFormat(&command, "width=%d,height=%d,pixelformat=", format.size.width,
                          format.size.height);
  }
  command += FourCharacters(*format.pixel);
  if (format.field != current.field) {
    // Unlike media-ctl, v4l2-ctl spells these with underscores.
    absl::StrAppend(
        &command, ",field=", absl::StrReplaceAll(abi::kFields.NameOf(format.field), {{"-", "_"}}));
  }
  return command;
}

}  // namespace v4l2emu::video
