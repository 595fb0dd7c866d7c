// A fuzzer's input as a board or a dump. Each gives nothing if it is refused, which needs a reason.
#pragma once

#include <optional>
#include <string>

#include "emulator/import/import.h"

namespace v4l2emu::fuzz {

std::optional<board::Board> ParseBoard(const std::string& input);
// The input is a dump, and then perhaps the controls of its first entity.
std::optional<importer::Imported> ImportDump(const std::string& input);

}  // namespace v4l2emu::fuzz
