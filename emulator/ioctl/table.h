// The one table of ioctls.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "emulator/host/node.h"
#include "emulator/ioctl/row.h"

namespace v4l2emu::ioctl {

// The row that serves `request` on a file with these targets, or null.
const Row* FindRow(uint32_t request, const Targets& targets);

// The ioctls that a kind of node can have.
std::vector<std::string> NamesFor(host::NodeKind kind);

// The name of a request that any kind of node has, or else `otherwise`.
std::string_view NameOr(uint32_t request, std::string_view otherwise);

// The same, or else its number.
std::string NameOf(uint32_t request);

// "STREAMON" for VIDIOC_STREAMON, "SUBDEV_S_FMT" for VIDIOC_SUBDEV_S_FMT.
std::string_view ShortName(std::string_view name);

}  // namespace v4l2emu::ioctl
