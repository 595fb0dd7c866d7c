#include "emulator/pipeline/pipeline.h"

#include <algorithm>
#include <utility>

namespace v4l2emu::pipeline {
namespace {

// All that can be reached from `start`, which `next` gives the neighbours of.
template <class T, class Next>
std::set<T> Reachable(T start, const Next& next) {
  std::set<T> seen = {start};
  for (std::vector<T> open = {start}; !open.empty();) {
    const T current = open.back();
    open.pop_back();
    for (const T& neighbour : next(current)) {
      if (seen.insert(neighbour).second) open.push_back(neighbour);
    }
  }
  return seen;
}

std::vector<PadRef> Neighbours(const Hardware& hardware, PadRef pad) {
  std::vector<PadRef> pads = Remotes(hardware, pad);
  const subdev::Subdev* subdev = hardware.subdevs[pad.entity];
  for (uint32_t i = 0; subdev != nullptr && i < subdev->spec().pads.size(); ++i) {
    if (Joined(*subdev, i, pad.pad) || Joined(*subdev, pad.pad, i)) pads.push_back({pad.entity, i});
  }
  return pads;
}

// One step along a stream, against the flow or with it.
std::vector<StreamRef> Follow(const Hardware& hardware, StreamRef from, bool upstream) {
  std::vector<StreamRef> next;
  if (hardware.graph.spec(from.pad()).sink == upstream) {
    for (const PadRef remote : Remotes(hardware, from.pad())) {
      // Only stream 0 passes into or out of an entity without streams.
      if (from.at.stream != 0 && !hardware.entity(remote.entity).routing) continue;
      next.push_back({remote.entity, {remote.pad, from.at.stream}});
      // Of several enabled links into a sink, drivers read the first.
      if (upstream) break;
    }
  } else if (const subdev::Subdev* subdev = hardware.subdevs[from.entity]) {
    for (const PadStream at : upstream ? subdev->Inputs(from.at) : subdev->Outputs(from.at)) {
      next.push_back({from.entity, at});
    }
  }
  return next;
}

}  // namespace

bool Joined(const subdev::Subdev& subdev, uint32_t sink, uint32_t source) {
  const std::vector<board::Pad>& pads = subdev.spec().pads;
  if (!pads[sink].sink || pads[source].sink) return false;
  if (!subdev.spec().routing) return std::ranges::count(pads[source].inputs, sink) != 0;
  return std::ranges::any_of(subdev.active().routes, [&](const board::Route& route) {
    return route.active && route.sink.pad == sink && route.source.pad == source;
  });
}

std::vector<PadRef> Remotes(const Hardware& hardware, PadRef pad) {
  std::vector<PadRef> remotes;
  if (hardware.entity(pad.entity).pads.empty()) return remotes;
  for (const media::Link* link : hardware.graph.EnabledLinks(pad)) {
    remotes.push_back(link->source == pad ? link->sink : link->source);
  }
  return remotes;
}

const abi::Format* ActiveFormat(const Hardware& hardware, StreamRef stream) {
  const subdev::Subdev* subdev = hardware.subdevs[stream.entity];
  if (subdev == nullptr) return nullptr;
  const auto found = subdev->active().streams.find(stream.at);
  return found != subdev->active().streams.end() ? &found->second.format : nullptr;
}

const abi::Format* LinkedFormat(const Hardware& hardware, size_t node) {
  for (const PadRef remote : Remotes(hardware, {node, 0})) {
    if (const abi::Format* format = ActiveFormat(hardware, {remote.entity, {remote.pad, 0}}))
      return format;
  }
  return nullptr;
}

Pipeline::Pipeline(const Hardware& hardware, size_t node) : node(node) {
  const bool capture = !hardware.entity(node).video.value().output;
  if (hardware.entity(node).pads.empty() || hardware.entity(node).video.value().passive) return;
  pads = Reachable(PadRef{node, 0}, [&](PadRef pad) { return Neighbours(hardware, pad); });
  streams = Reachable(StreamRef{node}, [&](StreamRef at) { return Follow(hardware, at, capture); });
  if (!capture) return;

  for (const StreamRef& stream : streams) {
    subdev::Subdev* subdev = hardware.subdevs[stream.entity];
    if (stream.entity == node || std::ranges::count(sources, stream.entity) != 0) continue;
    // An output node has frames only when its application does, so the others keep to its pace.
    if (subdev == nullptr) {
      sources.insert(sources.begin(), stream.entity);
    } else if (subdev->source() != nullptr) {
      sources.push_back(stream.entity);
    }
  }
}

bool Pipeline::IsInUse(const Hardware& hardware) const {
  return std::ranges::any_of(pads,
                             [&](PadRef pad) { return hardware.graph.pad(pad).streaming > 0; });
}

Claim::Claim(const Hardware& hardware, Pipeline pipeline)
    : hardware_(hardware), pipeline_(std::move(pipeline)) {
  for (const PadRef pad : pipeline_.pads) hardware_.graph.Hold(pad);
  for (const StreamRef& stream : pipeline_.streams) {
    if (subdev::Subdev* subdev = hardware_.subdevs[stream.entity]) subdev->StartStream(stream.at);
  }
}

Claim::~Claim() {
  for (const StreamRef& stream : pipeline_.streams) {
    if (subdev::Subdev* subdev = hardware_.subdevs[stream.entity]) subdev->StopStream(stream.at);
  }
  for (const PadRef pad : pipeline_.pads) hardware_.graph.Release(pad);
}

std::set<size_t> SubdevsOf(const Hardware& hardware, size_t node) {
  const bool capture = !hardware.entity(node).video.value().output;
  std::set<size_t> entities = Reachable(node, [&](size_t entity) {
    std::vector<size_t> next = hardware.entity(entity).ancillary;
    for (const media::Pad& pad : hardware.graph.entities()[entity].pads) {
      for (const size_t index : pad.links) {
        const media::Link& link = hardware.graph.links()[index];
        next.push_back(capture ? link.source.entity : link.sink.entity);
      }
    }
    return next;
  });
  std::erase_if(entities, [&](size_t entity) { return hardware.subdevs[entity] == nullptr; });
  return entities;
}

}  // namespace v4l2emu::pipeline
