#pragma once

#include <cstdint>
#include <string>

namespace v4l2emu::host {

enum class NodeKind { kMedia, kSubdev, kVideo };

// A device node, as the front ends show it.
struct Node {
  NodeKind kind = NodeKind::kMedia;
  std::string name;   // Below /dev, such as "v4l-subdev0".
  std::string title;  // The entity's name, or the model for a media node.
  size_t board = 0;   // An index into the emulator's boards.
  size_t entity = 0;  // An index into its entities, unless this is the media node.
  // The device number that the media graph reports. A front end that is given other numbers by the
  // kernel stores them here before the first open.
  uint32_t major = 0;
  uint32_t minor = 0;
};

}  // namespace v4l2emu::host
