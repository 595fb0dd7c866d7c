// Boards from the output of `media-ctl -p`.
#pragma once

#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "emulator/board/load.h"
#include "emulator/import/draft.h"

namespace v4l2emu::importer {

struct Imported {
  std::string text;
  board::Board board;
  Notes notes;  // The text has them as comments too.
};

// The output of `v4l2-ctl --list-ctrls-menus` for an entity, which is named, or given by its node.
struct ControlList {
  std::string entity;
  board::File file;
};

absl::StatusOr<Imported> Import(const board::File& dump,
                                std::span<const ControlList> controls = {});

// Writes the draft, and loads the result as a file of this name.
absl::StatusOr<Imported> Finish(Draft draft, const std::string& file_name);

// As board::Load, but a file may also be a dump.
absl::StatusOr<Imported> LoadBoardOrDump(const std::string& name_or_path,
                                         const board::Options& options = {});

}  // namespace v4l2emu::importer
