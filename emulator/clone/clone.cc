#include "emulator/clone/clone.h"

#include <set>

#include "emulator/board/text.h"
#include "emulator/clone/steps.h"

namespace v4l2emu::clone {
namespace {

using importer::SeenEntity;
using importer::Snapshot;

// A plain video node shows its sub-devices' controls as if they were its own.
void DropInheritedControls(Snapshot& snapshot) {
  std::set<uint32_t> inherited;
  for (const SeenEntity& entity : snapshot.entities) {
    for (const controls::Spec& control : entity.controls) {
      if (!entity.video) inherited.insert(control.id);
    }
  }
  for (SeenEntity& entity : snapshot.entities) {
    if (!entity.video) continue;
    std::erase_if(entity.controls,
                  [&](const controls::Spec& control) { return inherited.contains(control.id); });
  }
}

absl::Status ReadState(const std::vector<Reopen>& nodes, Snapshot& snapshot) {
  for (size_t i = 0; i < nodes.size(); ++i) {
    if (nodes[i] == nullptr) continue;
    SeenEntity& entity = snapshot.entities[i];
    const absl::StatusOr<Node> node = nodes[i]();
    if (!node.ok()) {
      return {node.status().code(), "cannot open the node of " + board::Quoted(entity.name) + ": " +
                                        std::string(node.status().message())};
    }
    entity.node = node->name;
    entity.controls = ReadControls(*node, snapshot.notes);
    if (!entity.video) ReadSubdevState(*node, entity);
  }
  DropInheritedControls(snapshot);
  return absl::OkStatus();
}

importer::Draft Probe(const std::vector<Reopen>& nodes, const Snapshot& snapshot) {
  importer::Draft draft = importer::Model(snapshot);
  for (size_t i = 0; i < nodes.size(); ++i) {
    if (nodes[i] == nullptr) continue;
    if (!snapshot.entities[i].video) {
      ProbeSubdev(nodes[i], draft.entities[i].spec);
    } else if (const absl::StatusOr<Node> node = nodes[i](); node.ok()) {
      ProbeVideo(*node, i, draft);
    }
  }
  draft.description = "cloned from a live device";
  draft.comments = {
      "The graph, the routes and `start` are the device's ACTIVE state. The limits are what it "
      "answered to TRY requests. Controls start at their defaults, and keep the ranges that they "
      "had."};
  return draft;
}

}  // namespace

absl::StatusOr<importer::Imported> Clone(const Node& media, const Opener& open) {
  std::vector<Reopen> nodes;
  absl::StatusOr<Snapshot> snapshot = ReadTopology(media, open, nodes);
  if (!snapshot.ok()) return snapshot.status();
  if (absl::Status status = ReadState(nodes, *snapshot); !status.ok()) return status;
  return importer::Finish(Probe(nodes, *snapshot), "clone");
}

absl::StatusOr<importer::Imported> CloneActively(const Node& media, const Opener& open,
                                                 const Interrupted& interrupted) {
  std::vector<Reopen> nodes;
  absl::StatusOr<Snapshot> snapshot = ReadTopology(media, open, nodes);
  if (!snapshot.ok()) return snapshot.status();
  if (absl::Status status = CheckIdle(nodes, *snapshot); !status.ok()) return status;
  if (absl::Status status = ReadState(nodes, *snapshot); !status.ok()) return status;
  importer::Draft draft = Probe(nodes, *snapshot);
  for (size_t i = 0; i < nodes.size(); ++i) {
    if (nodes[i] == nullptr || snapshot->entities[i].video) continue;
    const absl::Status status = ProbeActive(nodes[i], interrupted, draft.entities[i], draft.notes);
    if (!status.ok()) return status;
  }
  draft.comments.emplace_back(
      "A sensor's formulas say how its ranges moved when its mode and its blanking were changed. "
      "Its gain model, black level and delays cannot be asked for, and are the defaults.");
  return importer::Finish(std::move(draft), "clone");
}

}  // namespace v4l2emu::clone
