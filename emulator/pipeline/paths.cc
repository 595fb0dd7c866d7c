#include "emulator/pipeline/paths.h"

#include <deque>
#include <set>
#include <utility>

#include "emulator/pipeline/pipeline.h"

namespace v4l2emu::pipeline {
namespace {

bool IsFree(const Hardware& hardware, PadRef sink) {
  const board::Entity& entity = hardware.entity(sink.entity);
  for (uint32_t i = 0; i < entity.pads.size(); ++i) {
    const bool rival = i == sink.pad || (entity.mux && entity.pads[i].sink);
    if (rival && !hardware.graph.EnabledLinks({sink.entity, i}).empty()) return false;
  }
  return true;
}

}  // namespace

std::optional<std::vector<const media::Link*>> PathToCapture(const Hardware& hardware,
                                                             size_t source, bool reroute) {
  // Enabled links go to the front, so the way that needs the fewest changes is found first.
  std::deque<std::pair<PadRef, std::vector<const media::Link*>>> open;
  std::set<PadRef> seen;
  for (uint32_t i = 0; i < hardware.entity(source).pads.size(); ++i) {
    if (!hardware.graph.spec({source, i}).sink) open.push_back({{source, i}, {}});
  }
  while (!open.empty()) {
    const auto [pad, path] = std::move(open.front());
    open.pop_front();
    if (!seen.insert(pad).second) continue;
    const board::Entity& entity = hardware.entity(pad.entity);
    if (!entity.pads[pad.pad].sink) {
      for (const size_t index : hardware.graph.pad(pad).links) {
        const media::Link& link = hardware.graph.links()[index];
        if (link.enabled()) {
          open.emplace_front(link.sink, path);
        } else if (IsFree(hardware, link.sink)) {
          open.emplace_back(link.sink, path).second.push_back(&link);
        }
      }
    } else if (entity.video) {
      if (!entity.video->metadata) return path;
    } else {
      const bool any = reroute && entity.routing && entity.has_streams_api;
      for (auto i = static_cast<uint32_t>(entity.pads.size()); i-- > 0;) {
        if (any ? !entity.pads[i].sink : Joined(*hardware.subdevs[pad.entity], pad.pad, i)) {
          open.emplace_front(PadRef{pad.entity, i}, path);
        }
      }
    }
  }
  return std::nullopt;
}

}  // namespace v4l2emu::pipeline
