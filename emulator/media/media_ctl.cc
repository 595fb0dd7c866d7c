#include "emulator/media/media_ctl.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "emulator/abi/shell.h"

namespace v4l2emu::media {

std::string Address(const Graph& graph, size_t entity) {
  constexpr size_t kLongestName = 31;  // media-ctl asks through the older ioctls.
  const auto& entities = graph.board().entities;
  const std::string& name = entities[entity].name;
  const auto is_taken_for_it = [&](const board::Entity& other) {
    return other.name.compare(0, kLongestName, name) == 0;
  };
  const bool usable = name.size() <= kLongestName &&
                      name.find_first_of("\"'") == std::string::npos &&
                      std::ranges::count_if(entities, is_taken_for_it) == 1;
  return usable ? absl::StrCat("\"", name, "\"") : absl::StrCat(entities[entity].id);
}

std::string MediaCtl(const Graph& graph, const std::string& option, const std::string& argument) {
  const host::Node* node = graph.media_node();
  if (node == nullptr || node->name == "media0") {
    return abi::ShellCommand({"media-ctl", option, argument});
  }
  return abi::ShellCommand({"media-ctl", "-d", "/dev/" + node->name, option, argument});
}

std::string LinkArgument(const Graph& graph, const Link& link, bool enabled) {
  return absl::StrFormat("%s:%d->%s:%d[%d]", Address(graph, link.source.entity), link.source.pad,
                         Address(graph, link.sink.entity), link.sink.pad, enabled);
}

}  // namespace v4l2emu::media
