// The original media ioctls, which deal with one entity or link at a time.
#include <algorithm>
#include <cstring>
#include <vector>

#include "emulator/abi/text.h"
#include "emulator/media/handlers.h"

namespace v4l2emu::media {
namespace {

ResultOr<size_t> FindEntity(const Graph& graph, uint32_t id) {
  const bool next = (id & MEDIA_ENT_ID_FLAG_NEXT) != 0;
  id &= ~MEDIA_ENT_ID_FLAG_NEXT;
  const auto entities = graph.entities();
  const auto found = std::lower_bound(
      entities.begin(), entities.end(), next ? id + 1 : id,
      [](const Entity& entity, uint32_t wanted) { return entity.spec->id < wanted; });
  if (found == entities.end() || (!next && found->spec->id != id)) {
    return Error(EINVAL, "no entity has %s %u", next ? "an id above" : "the id", id);
  }
  return static_cast<size_t>(found - entities.begin());
}

ResultOr<PadRef> FindPad(const Graph& graph, const media_pad_desc& pad) {
  ASSIGN_OR_RETURN(const size_t entity, FindEntity(graph, pad.entity));
  const PadRef ref = {entity, pad.index};
  if (pad.index >= graph.entities()[entity].pads.size()) {
    return Error(EINVAL, "there is no pad %s", graph.Name(ref));
  }
  return ref;
}

// In the order in which the board lists them.
std::vector<size_t> OutgoingLinks(const Graph& graph, size_t entity) {
  std::vector<size_t> outgoing;
  for (const Pad& pad : graph.entities()[entity].pads) {
    for (const size_t link : pad.links) {
      if (graph.links()[link].source.entity == entity) outgoing.push_back(link);
    }
  }
  std::sort(outgoing.begin(), outgoing.end());
  return outgoing;
}

media_pad_desc Describe(const Graph& graph, PadRef ref) {
  return {.entity = graph.entities()[ref.entity].spec->id,
          .index = static_cast<uint16_t>(ref.pad),
          .flags = graph.spec(ref).flags};
}

// This call predates most functions, and reports those as unknown.
uint32_t LegacyType(const board::Entity& entity) {
  if (entity.function >= MEDIA_ENT_F_OLD_BASE && entity.function <= MEDIA_ENT_F_TUNER) {
    return entity.function;
  }
  return entity.video ? MEDIA_ENT_T_DEVNODE_UNKNOWN : MEDIA_ENT_F_V4L2_SUBDEV_UNKNOWN;
}

}  // namespace

Result GetDeviceInfo(Graph& graph, media_device_info& info) {
  const board::DeviceInfo& device = graph.board().device;
  info = {.media_version = device.driver_version,
          .hw_revision = device.hw_revision,
          .driver_version = device.driver_version};
  abi::CopyText(info.driver, device.driver);
  abi::CopyText(info.model, device.model);
  abi::CopyText(info.serial, device.serial);
  abi::CopyText(info.bus_info, device.bus_info);
  return Ok();
}

Result EnumEntities(Graph& graph, media_entity_desc& request) {
  ASSIGN_OR_RETURN(const size_t index, FindEntity(graph, request.id));
  const Entity& entity = graph.entities()[index];
  std::memset(&request, 0, sizeof(request));
  request.id = entity.spec->id;
  abi::CopyText(request.name, entity.spec->name);
  request.type = LegacyType(*entity.spec);
  request.flags = entity.spec->flags;
  request.pads = static_cast<uint16_t>(entity.pads.size());
  request.links = static_cast<uint16_t>(OutgoingLinks(graph, index).size());
  if (entity.node != nullptr) {
    request.dev.major = entity.node->major;
    request.dev.minor = entity.node->minor;
  }
  return Ok();
}

void GatherLinks(const Graph& graph, const media_links_enum& request, host::Gather& gather) {
  ResultOr<size_t> entity = FindEntity(graph, request.entity);
  if (!entity.ok()) return;
  if (request.pads != nullptr) {
    gather.Output<media_pad_desc>(request.pads, graph.entities()[entity.value()].pads.size());
  }
  if (request.links != nullptr) {
    gather.Output<media_link_desc>(request.links, OutgoingLinks(graph, entity.value()).size());
  }
}

Result EnumLinks(Graph& graph, media_links_enum& request, host::Call& call) {
  ASSIGN_OR_RETURN(const size_t entity, FindEntity(graph, request.entity));
  const auto pads = call.Array<media_pad_desc>(request.pads, graph.entities()[entity].pads.size());
  for (uint32_t i = 0; i < pads.size(); ++i) pads[i] = Describe(graph, {entity, i});

  const std::vector<size_t> outgoing = OutgoingLinks(graph, entity);
  const auto links = call.Array<media_link_desc>(request.links, outgoing.size());
  for (size_t i = 0; i < links.size(); ++i) {
    const Link& link = graph.links()[outgoing[i]];
    links[i] = {Describe(graph, link.source), Describe(graph, link.sink), link.flags};
  }
  return Ok();
}

Result SetupLink(Graph& graph, media_link_desc& request) {
  ASSIGN_OR_RETURN(const PadRef source, FindPad(graph, request.source));
  ASSIGN_OR_RETURN(const PadRef sink, FindPad(graph, request.sink));
  for (const size_t index : graph.pad(source).links) {
    const Link& link = graph.links()[index];
    if (link.source == source && link.sink == sink) return graph.SetLinkFlags(index, request.flags);
  }
  return Error(EINVAL, "there is no link %s -> %s", graph.Name(source), graph.Name(sink));
}

}  // namespace v4l2emu::media
