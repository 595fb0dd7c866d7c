#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "emulator/board/board.h"
#include "emulator/host/node.h"

namespace v4l2emu::ioctl {

// The nodes of `boards`, in order. An entity gets the name that it asks for if that is free; the
// others get the lowest free numbers. `taken` may be null.
std::vector<host::Node> NameNodes(std::span<const board::Board> boards,
                                  const std::function<bool(const std::string&)>& taken);

}  // namespace v4l2emu::ioctl
