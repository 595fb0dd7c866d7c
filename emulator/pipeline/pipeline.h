// The part of the graph that a video node's stream involves.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <set>
#include <vector>

#include "emulator/pipeline/hardware.h"
#include "emulator/pixels/picture.h"

namespace v4l2emu::pipeline {

struct StreamRef {
  size_t entity = 0;
  PadStream at;

  PadRef pad() const { return {entity, at.pad}; }

  auto operator<=>(const StreamRef&) const = default;
};

struct Pipeline {
  Pipeline(const Hardware& hardware, size_t node);

  // Whether any of its pads is streaming.
  bool IsInUse(const Hardware& hardware) const;

  size_t node;
  // All that enabled links and active routes join to the node, in either direction. This is the
  // kernel's pipeline, which is validated and whose links are frozen.
  std::set<PadRef> pads;
  // The streams that carry the node's own frames, whose formats are frozen.
  std::set<StreamRef> streams;
  // The sensors, bridges and output nodes that feed a capture node. The first sets the pace.
  std::vector<size_t> sources;
};

// Freezes a pipeline for as long as it lives.
class Claim {
 public:
  Claim(const Hardware& hardware, Pipeline pipeline);
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  ~Claim();

  const Pipeline& pipeline() const { return pipeline_; }

 private:
  const Hardware& hardware_;
  Pipeline pipeline_;
};

// Whether data can pass from one pad of a sub-device to another.
bool Joined(const subdev::Subdev& subdev, uint32_t sink, uint32_t source);

// The pads at the other ends of a pad's enabled links. A video node may lack its pad.
std::vector<PadRef> Remotes(const Hardware& hardware, PadRef pad);

// Null unless it is a sub-device's, and has a format.
const abi::Format* ActiveFormat(const Hardware& hardware, StreamRef stream);
// That of the first pad that is linked to a video node and has one.
const abi::Format* LinkedFormat(const Hardware& hardware, size_t node);

// The sub-devices that any link, enabled or not, could put between a node and its source or
// display, with their lenses and flashes.
std::set<size_t> SubdevsOf(const Hardware& hardware, size_t node);

}  // namespace v4l2emu::pipeline
