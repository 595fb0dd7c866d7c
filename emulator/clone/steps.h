// The steps of Clone.
#pragma once

#include <functional>
#include <vector>

#include "emulator/clone/node.h"
#include "emulator/import/draft.h"
#include "emulator/import/snapshot.h"

namespace v4l2emu::clone {

using Reopen = std::function<absl::StatusOr<Node>()>;

// topology.cc. The graph alone. `nodes` gets an entry for each entity, which is null if it has
// none.
absl::StatusOr<importer::Snapshot> ReadTopology(const Node& media, const Opener& open,
                                                std::vector<Reopen>& nodes);

// state.cc
void ReadSubdevState(const Node& node, importer::SeenEntity& entity);
std::vector<controls::Spec> ReadControls(const Node& node, importer::Notes& notes);

// These replace what the draft assumes with what the node answers.
void ProbeSubdev(const Reopen& reopen, board::Entity& entity);
void ProbeVideo(const Node& node, size_t index, importer::Draft& draft);

// probe_active.cc
absl::Status CheckIdle(const std::vector<Reopen>& nodes, const importer::Snapshot& snapshot);
// Adds what a sub-device lacks and, for a sensor, what only ACTIVE changes show.
absl::Status ProbeActive(const Reopen& reopen, const Interrupted& interrupted,
                         importer::DraftEntity& entity, importer::Notes& notes);

// range.cc
// What the device makes of a size.
using Resize = std::function<Size(Size)>;
// The least size, the greatest, and the step between sizes.
geometry::Limits ProbeRange(const Resize& resize);
// The same for a scaler's output, with its ratios. `set_input` returns the size that is scaled.
geometry::Limits ProbeScaler(const Resize& set_input, const Resize& resize);
// Whether a board can hold the size.
bool Usable(Size size);
// Leaves out a repeated interval, and one that a board cannot list.
void AddInterval(Fraction interval, std::vector<Fraction>& intervals);

}  // namespace v4l2emu::clone
