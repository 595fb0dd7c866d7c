#pragma once

#include <string>

namespace v4l2emu::cli {

// The extension of `path`, if it is that of a kind of picture. Otherwise empty.
std::string PictureKind(const std::string& path);

// Writes DOT text as it is, or through Graphviz. `output` and `format` are those of GraphOptions.
// Returns the exit status.
int WriteGraph(const std::string& dot, const std::string& output, const std::string& format);

}  // namespace v4l2emu::cli
