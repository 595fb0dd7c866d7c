// Describes the frame that is now passing through a pipeline.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <utility>

#include "emulator/buffers/format.h"
#include "emulator/pipeline/pipeline.h"
#include "emulator/pixels/picture.h"
#include "emulator/streaming/context.h"

namespace v4l2emu::streaming {

using PicturePointer = std::shared_ptr<const pixels::Picture>;

// Serves one frame. Paths that part and meet again share one picture, and so one drawing.
class Describer {
 public:
  // What a source pad sends, or nothing to ask its entity.
  using StandIn = std::function<std::optional<PicturePointer>(pipeline::StreamRef source)>;

  // `scene_frame` replaces the sources' own counts.
  Describer(const Context& context, std::optional<uint64_t> scene_frame)
      : context_(context), scene_frame_(scene_frame) {}
  Describer(const Context& context, StandIn stand_in)
      : context_(context), stand_in_(std::move(stand_in)) {}

  // Null if nothing arrives.
  PicturePointer At(pipeline::StreamRef sink);

 private:
  PicturePointer From(pipeline::StreamRef source);

  const Context& context_;
  std::optional<uint64_t> scene_frame_;
  StandIn stand_in_;
  std::map<pipeline::StreamRef, PicturePointer> sent_;
};

struct Arriving {
  PicturePointer picture;
  buffers::Format format;  // The node's, with the colorimetry that the pixels get.
};

// What reaches a capture node, after its crop.
Arriving DescribeCapture(const Port& port, const Rect& crop, Describer& describer);

// The same after the node has composed it, and before it gets the pixel format.
PicturePointer DescribeBuffer(const Arriving& arriving, const Rect& compose);

// What an output node makes of a frame that it was given.
PicturePointer DescribeOutput(const Port& port, std::shared_ptr<const pixels::StoredFrame> frame);

// `crop` of a picture, scaled to `size`.
PicturePointer Cropped(PicturePointer picture, const Rect& crop, Size size);
PicturePointer Black(Size size);
// A pad's format with the same samples as a node's.
abi::Format BusFormatOf(const buffers::Format& format);

}  // namespace v4l2emu::streaming
