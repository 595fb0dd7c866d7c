#include "daemon/cli/load_board.h"

#include <cstdio>

#include "absl/strings/str_format.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/fit_sensor.h"

namespace v4l2emu::cli {
namespace {

void Warn(const importer::Notes& notes, const std::string& origin) {
  for (const std::string& note : notes)
    absl::FPrintF(stderr, "v4l2-emu: %s: warning: %s\n", origin, note);
}

}  // namespace

absl::StatusOr<board::Board> LoadBoard(const std::string& name_or_path,
                                       const board::Options& options) {
  board::Options aloud = options;
  aloud.warn = [](const std::string& warning) { absl::FPrintF(stderr, "v4l2-emu: %s\n", warning); };
  absl::StatusOr<importer::Imported> loaded = importer::LoadBoardOrDump(name_or_path, aloud);
  if (!loaded.ok()) return loaded.status();
  Warn(loaded->notes, name_or_path);
  if (!options.sensor.empty()) return FitSensor(std::move(loaded->board), options);
  return std::move(loaded->board);
}

int PrintBoard(const absl::StatusOr<importer::Imported>& imported, const std::string& origin) {
  if (!imported.ok()) return Fail(imported.status());
  Warn(imported->notes, origin);
  return WriteOutput(imported->text);
}

}  // namespace v4l2emu::cli
