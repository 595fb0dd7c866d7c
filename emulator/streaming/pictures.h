// Describes the frame that is now passing through a pipeline.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "emulator/buffers/format.h"
#include "emulator/pixels/picture.h"

namespace v4l2emu::streaming {

class Port;

struct Arriving {
  std::shared_ptr<const pixels::Picture> picture;
  buffers::Format format;  // The node's, with the colorimetry that the pixels get.
};

// What reaches a capture node, after its crop. `scene_frame` replaces the sources' own counts.
Arriving DescribeCapture(const Port& port, const Rect& crop, std::optional<uint64_t> scene_frame);

// The same after the node has composed it, and before it gets the pixel format.
std::shared_ptr<const pixels::Picture> DescribeBuffer(const Arriving& arriving,
                                                      const Rect& compose);

// What an output node makes of a frame that it was given.
std::shared_ptr<const pixels::Picture> DescribeOutput(
    const Port& port, std::shared_ptr<const pixels::StoredFrame> frame);

}  // namespace v4l2emu::streaming
