#pragma once

#include <string>

namespace v4l2emu::cli {

// Writes DOT text as it is, or through Graphviz. `output` and `format` are those of GraphOptions.
// Returns the exit status.
int WriteGraph(const std::string& dot, const std::string& output, const std::string& format);

}  // namespace v4l2emu::cli
