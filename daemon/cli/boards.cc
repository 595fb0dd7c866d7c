#include <unistd.h>

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/instance.h"
#include "daemon/cli/load_board.h"
#include "emulator/abi/names.h"
#include "emulator/board/built_in.h"
#include "emulator/board/load.h"
#include "emulator/board/text.h"
#include "emulator/ioctl/device.h"
#include "emulator/pipeline/setup.h"

namespace v4l2emu::cli {
namespace {

int List() {
  std::string text;
  int width = 0;
  for (const board::BuiltIn& file : board::BuiltInBoards()) {
    width = std::max(width, static_cast<int>(file.name.size()));
  }
  for (const board::BuiltIn& file : board::BuiltInBoards()) {
    const absl::StatusOr<board::Board> board = board::Load(std::string(file.name));
    if (!board.ok()) return Fail(board.status());
    absl::StrAppendFormat(&text, "%-*s  %s\n", width, board->name, board->description);
  }
  if (isatty(STDOUT_FILENO) != 0) {
    text += "\n`boards sensors` lists what --sensor takes, and `boards parts` every part.\n";
  }
  return WriteOutput(text);
}

int ListParts() {
  std::string text;
  for (const board::BuiltIn& file : board::BuiltInParts())
    text.append("parts/").append(file.name) += '\n';
  return WriteOutput(text);
}

// Each with its largest mode.
int ListSensors() {
  std::string text;
  for (const board::BuiltIn& file : board::BuiltInParts()) {
    const std::string name(file.name);
    const absl::StatusOr<board::Board> board =
        board::Parse({"part", "entity { part: '" + name + "' }", true});
    if (!board.ok() || !board->entities[0].sensor) continue;
    const board::Sensor& sensor = *board->entities[0].sensor;
    if (sensor.modes.empty()) continue;
    const board::Mode& largest = *std::ranges::max_element(
        sensor.modes, {},
        [](const board::Mode& mode) { return mode.format.size.width * mode.format.size.height; });
    absl::StrAppendFormat(&text, "%-8s  %-13s  %-9s  %d mode%s\n", name,
                          abi::kBusCodes.NameOf(sensor.InitialMode()->format.code),
                          ToString(largest.format.size), sensor.modes.size(),
                          sensor.modes.size() == 1 ? "" : "s");
  }
  return WriteOutput(text);
}

// The commands lead to where the board starts with its conveniences, if the hardware can go there.
int PrintSetup(const BoardsOptions& options) {
  board::Options load = options.load;
  load.strict = true;
  absl::StatusOr<board::Board> strict = LoadBoard(options.name, load);
  if (!strict.ok()) return Fail(strict.status());
  load.strict = false;
  absl::StatusOr<board::Board> model = LoadBoard(options.name, load);
  if (!model.ok()) return Fail(model.status());
  const size_t devices = 1 + strict->companions.size();
  const absl::StatusOr<Instance> instance = StartInstance(
      std::vector{*std::move(strict), *std::move(model)}, EmulatorOptions{.scene = "bars"});
  if (!instance.ok()) return Fail(instance.status());

  ioctl::Emulator& emulator = *instance->emulator;
  std::string text;
  std::vector<std::string> faults;
  for (size_t i = 0; i < devices; ++i) {
    const bool modelled = devices + i < emulator.boards().size();
    const pipeline::Setup setup =
        pipeline::SetUp(emulator.device(i).hardware(),
                        modelled ? &emulator.device(devices + i).hardware() : nullptr);
    for (const std::string& command : setup.commands) text.append(command) += '\n';
    faults.insert(faults.end(), setup.faults.begin(), setup.faults.end());
  }
  int status = WriteOutput(text);
  for (const std::string& fault : faults) status = Fail(fault);
  return status;
}

}  // namespace

int Boards(const BoardsOptions& options) {
  if (options.setup) return PrintSetup(options);
  if (options.name.empty()) return List();
  if (options.name == "parts" || options.name == "parts/") return ListParts();
  if (options.name == "sensors") return ListSensors();
  std::vector<std::string> names;
  for (const auto& [folder, files] :
       {std::pair("", board::BuiltInBoards()), std::pair("parts/", board::BuiltInParts())}) {
    for (const board::BuiltIn& file : files) {
      if (names.emplace_back(folder).append(file.name) == options.name)
        return WriteOutput(file.text);
    }
  }
  return Fail(absl::StrFormat("%s: no such built-in board%s", options.name,
                              board::Suggestion(options.name, names)));
}

}  // namespace v4l2emu::cli
