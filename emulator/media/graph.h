// The media graph of one board: its objects with their ids, and the state of its links.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/board/board.h"
#include "emulator/host/node.h"

namespace v4l2emu::media {

using board::PadRef;

struct Link {
  uint32_t id = 0;
  PadRef source;
  PadRef sink;
  uint32_t flags = 0;

  bool enabled() const;
};

struct Pad {
  uint32_t id = 0;
  std::vector<size_t> links;  // Indices into Graph::links().
  int streaming = 0;          // The pipelines that hold the pad.
};

struct Entity {
  const board::Entity* spec = nullptr;
  const host::Node* node = nullptr;  // Null if it has none.
  uint32_t interface_id = 0;
  uint32_t interface_link_id = 0;
  std::vector<Pad> pads;
  std::vector<uint32_t> ancillary_link_ids;  // One for each of spec->ancillary.
};

// Told about changes to the links.
class LinkObserver {
 public:
  virtual ~LinkObserver() = default;
  virtual void LinkChanged(const Link& link) = 0;
};

class Graph {
 public:
  // `nodes` are the board's: its media node first.
  Graph(const board::Board& board, std::span<const host::Node> nodes);

  const board::Board& board() const { return board_; }
  const host::Node* media_node() const { return media_node_; }
  std::span<const Entity> entities() const { return entities_; }
  std::span<const Link> links() const { return links_; }
  const Pad& pad(PadRef ref) const { return entities_[ref.entity].pads[ref.pad]; }
  const board::Pad& spec(PadRef ref) const { return board_.entities[ref.entity].pads[ref.pad]; }
  uint64_t topology_version() const { return topology_version_; }

  std::vector<const Link*> EnabledLinks(PadRef ref) const;
  // "Scaler":0
  std::string Name(PadRef ref) const;

  // Enables or disables a link, by the rules of MEDIA_IOC_SETUP_LINK.
  Result SetLinkFlags(size_t index, uint32_t flags);
  void Observe(LinkObserver* observer) { observer_ = observer; }

  // While a pipeline holds a pad, only its dynamic links can change.
  void Hold(PadRef ref) { ++entities_[ref.entity].pads[ref.pad].streaming; }
  void Release(PadRef ref) { --entities_[ref.entity].pads[ref.pad].streaming; }

 private:
  void AssignIds();
  Result CheckMuxIsFree(const Link& link) const;

  const board::Board& board_;
  const host::Node* media_node_;
  std::vector<Entity> entities_;
  std::vector<Link> links_;
  uint64_t topology_version_ = 0;
  LinkObserver* observer_ = nullptr;
};

}  // namespace v4l2emu::media
