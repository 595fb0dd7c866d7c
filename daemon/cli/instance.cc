#include "daemon/cli/instance.h"

#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "daemon/cli/load_board.h"

namespace v4l2emu::cli {
namespace {

// Reports the faults of all the boards at once.
absl::StatusOr<std::vector<board::Board>> LoadBoards(const std::vector<std::string>& names,
                                                     const board::Options& options) {
  std::vector<board::Board> boards;
  std::string faults;
  for (const std::string& name : names) {
    absl::StatusOr<board::Board> board = LoadBoard(name, options);
    if (board.ok()) {
      boards.push_back(*std::move(board));
    } else {
      absl::StrAppend(&faults, board.status().message(), "\n");
    }
  }
  if (!faults.empty()) return absl::InvalidArgumentError(faults);
  return boards;
}

loop::Verbosity VerbosityOf(const EmulatorOptions& options) {
  if (options.quiet) return loop::Verbosity::kQuiet;
  return options.verbose ? loop::Verbosity::kVerbose : loop::Verbosity::kNormal;
}

}  // namespace

absl::StatusOr<Instance> StartInstance(const EmulatorOptions& options,
                                       std::function<bool(const std::string&)> name_taken) {
  auto boards = LoadBoards(options.boards, options.load);
  if (!boards.ok()) return boards.status();
  return StartInstance(*std::move(boards), options, std::move(name_taken));
}

absl::StatusOr<Instance> StartInstance(std::vector<board::Board> boards,
                                       const EmulatorOptions& options,
                                       std::function<bool(const std::string&)> name_taken) {
  auto loop = loop::Loop::Create();
  if (!loop.ok()) return loop.status();

  Instance instance = {.loop = *std::move(loop)};
  instance.log = std::make_unique<loop::Log>(*instance.loop, VerbosityOf(options));
  ioctl::Options settings = {
      .scene = options.scene, .unpaced = options.unpaced, .name_taken = std::move(name_taken)};
  settings.light = options.light;
  if (!options.trace.empty()) {
    auto trace = loop::TraceFile::Create(options.trace, *instance.loop, *instance.log);
    if (!trace.ok()) return trace.status();
    instance.trace = *std::move(trace);
    settings.trace = [file = instance.trace.get()](std::string_view line) { file->Write(line); };
  }
  auto emulator =
      ioctl::Emulator::Create(std::move(boards), settings, *instance.loop, *instance.log);
  if (!emulator.ok()) return emulator.status();
  instance.emulator = *std::move(emulator);
  instance.controller =
      std::make_unique<ctl::Controller>(*instance.emulator, *instance.loop, *instance.log);
  if (!options.scenario.empty()) {
    if (absl::Status status = instance.controller->Play(options.scenario); !status.ok())
      return status;
  }
  return instance;
}

}  // namespace v4l2emu::cli
