// Reads the output of `media-ctl -p`, of any version, as people paste it.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "emulator/import/snapshot.h"

namespace v4l2emu::importer {

// `text` comes from board::Decode. Fails if it holds no entity, or goes past a board's limits.
absl::StatusOr<Snapshot> ReadDump(std::string_view text, const std::string& file_name);

// Whether the text has the first line of an entity in a dump.
bool HasEntityHead(std::string_view text);

}  // namespace v4l2emu::importer
