#include <linux/media.h>

#include <algorithm>
#include <map>

#include "absl/strings/str_format.h"
#include "emulator/abi/text.h"
#include "emulator/board/notation.h"
#include "emulator/clone/steps.h"

namespace v4l2emu::clone {
namespace {

using importer::SeenEntity;
using importer::Snapshot;

struct Topology {
  std::vector<media_v2_entity> entities;
  std::vector<media_v2_interface> interfaces;
  std::vector<media_v2_pad> pads;
  std::vector<media_v2_link> links;
};

template <class T>
uint64_t Room(std::vector<T>& items, uint32_t count) {
  items.resize(count);
  return reinterpret_cast<uintptr_t>(items.data());
}

absl::StatusOr<Topology> GetTopology(const Node& media) {
  media_v2_topology request = {};
  Topology topology;
  if (media.Call(MEDIA_IOC_G_TOPOLOGY, request)) {
    request.ptr_entities = Room(topology.entities, request.num_entities);
    request.ptr_interfaces = Room(topology.interfaces, request.num_interfaces);
    request.ptr_pads = Room(topology.pads, request.num_pads);
    request.ptr_links = Room(topology.links, request.num_links);
    if (media.Call(MEDIA_IOC_G_TOPOLOGY, request)) return topology;
  }
  return absl::FailedPreconditionError(absl::StrFormat(
      "%s: MEDIA_IOC_G_TOPOLOGY fails; `media-ctl -p | v4l2-emu import` works without it",
      media.name));
}

std::map<std::string, std::string> DeviceFields(const media_device_info& info) {
  return {{"driver", std::string(abi::TextOf(info.driver))},
          {"model", std::string(abi::TextOf(info.model))},
          {"serial", std::string(abi::TextOf(info.serial))},
          {"bus_info", std::string(abi::TextOf(info.bus_info))},
          {"hw_revision", std::to_string(info.hw_revision)},
          {"driver_version", abi::VersionText(info.driver_version & 0xffffff)}};
}

}  // namespace

absl::StatusOr<Snapshot> ReadTopology(const Node& media, const Opener& open,
                                      std::vector<Reopen>& nodes) {
  media_device_info info = {};
  if (!media.Call(MEDIA_IOC_DEVICE_INFO, info)) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%s is not a media device, such as /dev/media0", media.name));
  }
  absl::StatusOr<Topology> topology = GetTopology(media);
  if (!topology.ok()) return topology.status();
  std::sort(topology->entities.begin(), topology->entities.end(),
            [](const media_v2_entity& a, const media_v2_entity& b) { return a.id < b.id; });

  Snapshot snapshot = {.device = DeviceFields(info)};
  std::map<uint32_t, size_t> entities;
  for (const media_v2_entity& entity : topology->entities) {
    entities[entity.id] = snapshot.entities.size();
    snapshot.entities.push_back({.id = entity.id,
                                 .name = std::string(abi::TextOf(entity.name)),
                                 .function = entity.function,
                                 .flags = entity.flags});
  }
  // An entity's pads are listed in order. Their `index` came only with Linux 4.19.
  std::map<uint32_t, board::PadRef> pads;
  for (const media_v2_pad& pad : topology->pads) {
    if (!entities.contains(pad.entity_id)) continue;
    SeenEntity& entity = snapshot.entities[entities[pad.entity_id]];
    pads[pad.id] = {entities[pad.entity_id], static_cast<uint32_t>(entity.pads.size())};
    entity.pads.push_back({.flags = pad.flags});
  }
  std::map<uint32_t, media_v2_interface> interfaces;
  for (const media_v2_interface& interface : topology->interfaces)
    interfaces[interface.id] = interface;

  nodes.assign(snapshot.entities.size(), nullptr);
  for (const media_v2_link& link : topology->links) {
    const uint32_t from = link.source_id;
    const uint32_t to = link.sink_id;
    if (pads.contains(from) && pads.contains(to))
      snapshot.links.push_back({pads[from], pads[to], link.flags});
    if (!entities.contains(to)) continue;
    SeenEntity& entity = snapshot.entities[entities[to]];
    if (entities.contains(from))
      snapshot.entities[entities[from]].ancillary.push_back(entities[to]);
    if (!interfaces.contains(from)) continue;
    const media_v2_interface& interface = interfaces[from];
    const bool video = interface.intf_type == MEDIA_INTF_T_V4L_VIDEO &&
                       entity.function == MEDIA_ENT_F_IO_V4L && entity.pads.size() <= 1;
    if (!video && interface.intf_type != MEDIA_INTF_T_V4L_SUBDEV) continue;
    entity.video = video;
    nodes[entities[to]] = [&open, number = interface.devnode] {
      return open(number.major, number.minor);
    };
  }
  return snapshot;
}

}  // namespace v4l2emu::clone
