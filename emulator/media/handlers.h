// The ioctls of the media node.
#pragma once

#include <linux/media.h>

#include "emulator/abi/result.h"
#include "emulator/host/call.h"
#include "emulator/media/graph.h"

namespace v4l2emu::media {

Result GetDeviceInfo(Graph& graph, media_device_info& info);
Result EnumEntities(Graph& graph, media_entity_desc& request);
Result SetupLink(Graph& graph, media_link_desc& request);

void GatherLinks(const Graph& graph, const media_links_enum& request, host::Gather& gather);
Result EnumLinks(Graph& graph, media_links_enum& request, host::Call& call);

void GatherTopology(const Graph& graph, const media_v2_topology& request, host::Gather& gather);
Result GetTopology(Graph& graph, media_v2_topology& request, host::Call& call);

}  // namespace v4l2emu::media
