#include "emulator/ioctl/node_names.h"

#include <map>
#include <set>

namespace v4l2emu::ioctl {
namespace {

constexpr uint32_t kVideoMajor = 81;
// The kernel gives media nodes a dynamic major. This one is set aside for local use.
constexpr uint32_t kMediaMajor = 240;

const char* PrefixOf(host::NodeKind kind) {
  switch (kind) {
    case host::NodeKind::kMedia:
      return "media";
    case host::NodeKind::kSubdev:
      return "v4l-subdev";
    case host::NodeKind::kVideo:
      break;
  }
  return "video";
}

}  // namespace

std::vector<host::Node> NameNodes(std::span<const board::Board> boards,
                                  const std::function<bool(const std::string&)>& taken) {
  std::set<std::string> used;
  const auto claim = [&](const std::string& name) {
    return !name.empty() && !(taken && taken(name)) && used.insert(name).second;
  };

  std::vector<host::Node> nodes;
  uint32_t video_minor = 0;
  for (size_t b = 0; b < boards.size(); ++b) {
    nodes.push_back({.title = boards[b].device.model,
                     .board = b,
                     .major = kMediaMajor,
                     .minor = static_cast<uint32_t>(b)});
    for (size_t e = 0; e < boards[b].entities.size(); ++e) {
      const board::Entity& entity = boards[b].entities[e];
      if (!entity.has_node) continue;
      nodes.push_back({.kind = entity.video ? host::NodeKind::kVideo : host::NodeKind::kSubdev,
                       .name = claim(entity.node) ? entity.node : "",
                       .title = entity.name,
                       .board = b,
                       .entity = e,
                       .major = kVideoMajor,
                       .minor = video_minor++});
    }
  }

  std::map<host::NodeKind, uint32_t> next;
  for (host::Node& node : nodes) {
    while (node.name.empty()) {
      const std::string name = PrefixOf(node.kind) + std::to_string(next[node.kind]++);
      if (claim(name)) node.name = name;
    }
  }
  return nodes;
}

}  // namespace v4l2emu::ioctl
