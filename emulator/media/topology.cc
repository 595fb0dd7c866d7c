// MEDIA_IOC_G_TOPOLOGY: the whole graph in one call.
#include <algorithm>
#include <cstring>
#include <vector>

#include "emulator/abi/text.h"
#include "emulator/media/handlers.h"

namespace v4l2emu::media {
namespace {

struct Topology {
  std::vector<media_v2_entity> entities;
  std::vector<media_v2_interface> interfaces;
  std::vector<media_v2_pad> pads;
  std::vector<media_v2_link> links;
};

void AddInterface(const Entity& entity, Topology& topology) {
  media_v2_interface interface;
  std::memset(&interface, 0, sizeof(interface));
  interface.id = entity.interface_id;
  interface.intf_type = entity.spec->video ? MEDIA_INTF_T_V4L_VIDEO : MEDIA_INTF_T_V4L_SUBDEV;
  interface.devnode = {entity.node->major, entity.node->minor};
  topology.interfaces.push_back(interface);
  topology.links.push_back(
      {entity.interface_link_id, entity.interface_id, entity.spec->id,
       MEDIA_LNK_FL_INTERFACE_LINK | MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE});
}

template <class Object>
void SortById(std::vector<Object>& objects) {
  std::sort(objects.begin(), objects.end(),
            [](const Object& a, const Object& b) { return a.id < b.id; });
}

Topology Describe(const Graph& graph) {
  Topology topology;
  for (const Entity& entity : graph.entities()) {
    const board::Entity& spec = *entity.spec;
    topology.entities.push_back({.id = spec.id, .function = spec.function, .flags = spec.flags});
    abi::CopyText(topology.entities.back().name, spec.name);
    for (uint32_t i = 0; i < entity.pads.size(); ++i) {
      topology.pads.push_back({entity.pads[i].id, spec.id, spec.pads[i].flags, i});
    }
    for (size_t i = 0; i < spec.ancillary.size(); ++i) {
      topology.links.push_back(
          {entity.ancillary_link_ids[i], spec.id, graph.entities()[spec.ancillary[i]].spec->id,
           MEDIA_LNK_FL_ANCILLARY_LINK | MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE});
    }
    if (entity.node != nullptr) AddInterface(entity, topology);
  }
  for (const Link& link : graph.links()) {
    topology.links.push_back(
        {link.id, graph.pad(link.source).id, graph.pad(link.sink).id, link.flags});
  }
  // The kernel lists objects in the order of their creation.
  SortById(topology.interfaces);
  SortById(topology.links);
  return topology;
}

// Calls `visit(objects, address, room, noun)` for each of the request's four arrays.
template <class Visit>
void ForEachArray(const Topology& topology, const media_v2_topology& request, Visit visit) {
  visit(topology.entities, request.ptr_entities, request.num_entities, "entities");
  visit(topology.interfaces, request.ptr_interfaces, request.num_interfaces, "interfaces");
  visit(topology.pads, request.ptr_pads, request.num_pads, "pads");
  visit(topology.links, request.ptr_links, request.num_links, "links");
}

}  // namespace

void GatherTopology(const Graph& graph, const media_v2_topology& request, host::Gather& gather) {
  ForEachArray(
      Describe(graph), request,
      [&]<class T>(const std::vector<T>& objects, uint64_t address, size_t room, const char*) {
        if (address != 0) gather.Output<T>(address, std::min(room, objects.size()));
      });
}

Result GetTopology(Graph& graph, media_v2_topology& request, host::Call& call) {
  const Topology topology = Describe(graph);
  Result result;
  ForEachArray(
      topology, request,
      [&]<class T>(const std::vector<T>& objects, uint64_t address, size_t room, const char* noun) {
        if (address == 0 || !result.ok()) return;
        if (room < objects.size()) {
          result = Error(ENOSPC, "there are %u %s, and room for %u", objects.size(), noun, room);
          return;
        }
        const std::span<T> array = call.Array<T>(address, objects.size());
        std::copy_n(objects.begin(), array.size(), array.begin());
      });
  request.topology_version = graph.topology_version();
  request.num_entities = static_cast<uint32_t>(topology.entities.size());
  request.num_interfaces = static_cast<uint32_t>(topology.interfaces.size());
  request.num_pads = static_cast<uint32_t>(topology.pads.size());
  request.num_links = static_cast<uint32_t>(topology.links.size());
  request.reserved1 = request.reserved2 = request.reserved3 = request.reserved4 = 0;
  return result;
}

}  // namespace v4l2emu::media
