#include "emulator/media/graph.h"

#include <linux/media.h>

#include <algorithm>

#include "emulator/media/media_ctl.h"

namespace v4l2emu::media {
namespace {

// The top byte of an id says what kind of object it names.
enum ObjectType : uint32_t { kPadObject = 1, kLinkObject = 2, kInterfaceObject = 3 };

// All objects draw on one counter, around the ids that the board gives to its entities.
class IdCounter {
 public:
  uint32_t Next(ObjectType type) {
    constexpr uint32_t kMask = (1U << 24) - 1;
    return type << 24 | (++last_ & kMask);
  }
  void Skip() { ++last_; }
  void PassEntity(uint32_t id) { last_ = std::max(last_, id); }

 private:
  uint32_t last_ = 0;
};

}  // namespace

bool Link::enabled() const { return (flags & MEDIA_LNK_FL_ENABLED) != 0; }

Graph::Graph(const board::Board& board, std::span<const host::Node> nodes)
    : board_(board), media_node_(&nodes.front()) {
  for (const board::Entity& spec : board.entities) {
    entities_.push_back({.spec = &spec, .pads = std::vector<Pad>(spec.pads.size())});
  }
  for (const host::Node& node : nodes.subspan(1)) entities_[node.entity].node = &node;
  for (const board::Link& link : board.links) {
    for (const PadRef end : {link.source, link.sink}) {
      entities_[end.entity].pads[end.pad].links.push_back(links_.size());
    }
    links_.push_back({.source = link.source, .sink = link.sink, .flags = link.flags});
  }
  AssignIds();
}

// In the order in which a typical driver registers things: entities with their pads and video
// nodes, then links, then sub-device nodes.
void Graph::AssignIds() {
  IdCounter ids;
  const auto add_interface = [&ids](Entity& entity) {
    if (entity.node == nullptr) return;
    entity.interface_id = ids.Next(kInterfaceObject);
    entity.interface_link_id = ids.Next(kLinkObject);
  };
  for (Entity& entity : entities_) {
    ids.PassEntity(entity.spec->id);
    for (Pad& pad : entity.pads) pad.id = ids.Next(kPadObject);
    if (entity.spec->video) add_interface(entity);
  }
  for (Link& link : links_) {
    link.id = ids.Next(kLinkObject);
    ids.Skip();  // The kernel's hidden backlink.
  }
  for (Entity& entity : entities_) {
    entity.ancillary_link_ids.resize(entity.spec->ancillary.size());
    for (uint32_t& id : entity.ancillary_link_ids) id = ids.Next(kLinkObject);
  }
  // The kernel counts the objects that are added once the media node is registered.
  for (Entity& entity : entities_) {
    if (entity.spec->video || entity.node == nullptr) continue;
    add_interface(entity);
    topology_version_ += 2;
  }
}

std::vector<const Link*> Graph::EnabledLinks(PadRef ref) const {
  std::vector<const Link*> enabled;
  for (const size_t index : pad(ref).links) {
    if (links_[index].enabled()) enabled.push_back(&links_[index]);
  }
  return enabled;
}

std::string Graph::Name(PadRef ref) const {
  return absl::StrFormat("\"%s\":%u", board_.entities[ref.entity].name, ref.pad);
}

Result Graph::SetLinkFlags(size_t index, uint32_t flags) {
  Link& link = links_[index];
  if (flags == link.flags) return Ok();
  const std::string name = Name(link.source) + " -> " + Name(link.sink);
  if ((link.flags & MEDIA_LNK_FL_IMMUTABLE) != 0) {
    return Error(EINVAL, "the link %s is immutable", name);
  }
  if ((flags ^ link.flags) != MEDIA_LNK_FL_ENABLED) {
    return Error(EINVAL, "only ENABLED can change, but the link %s has flags %#x, not %#x", name,
                 link.flags, flags);
  }
  if ((link.flags & MEDIA_LNK_FL_DYNAMIC) == 0 &&
      (pad(link.source).streaming > 0 || pad(link.sink).streaming > 0)) {
    return Error(EBUSY, "the link %s is not dynamic, and one of its pads is streaming", name);
  }
  if (!link.enabled()) RETURN_IF_ERROR(CheckMuxIsFree(link));
  link.flags = flags;
  if (observer_ != nullptr) observer_->LinkChanged(link);
  return Ok();
}

Result Graph::CheckMuxIsFree(const Link& link) const {
  if (!board_.entities[link.sink.entity].mux) return Ok();
  for (const Link& other : links_) {
    if (other.enabled() && other.sink.entity == link.sink.entity) {
      return Error(EBUSY, "the mux takes one input at a time\n  try: %s",
                   MediaCtl(*this, "-l", LinkArgument(*this, other, false)));
    }
  }
  return Ok();
}

}  // namespace v4l2emu::media
