// The graph in media-ctl's words, for the commands that messages suggest.
#pragma once

#include <cstddef>
#include <string>

#include "emulator/media/graph.h"

namespace v4l2emu::media {

// An entity's name in double quotes, or its id where media-ctl would mistake the name.
std::string Address(const Graph& graph, size_t entity);

// media-ctl on this graph's node, with one option.
std::string MediaCtl(const Graph& graph, const std::string& option, const std::string& argument);

// What media-ctl -l takes.
std::string LinkArgument(const Graph& graph, const Link& link, bool enabled);

}  // namespace v4l2emu::media
