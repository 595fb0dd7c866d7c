// Running boards, as `run` and `serve` both set them up.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "daemon/cli/commands.h"
#include "daemon/loop/log.h"
#include "daemon/loop/loop.h"
#include "daemon/loop/trace_file.h"
#include "emulator/ctl/controller.h"
#include "emulator/ioctl/emulator.h"

namespace v4l2emu::cli {

// Front ends must be destroyed before it.
struct Instance {
  std::unique_ptr<loop::Loop> loop;
  std::unique_ptr<loop::Log> log;
  std::unique_ptr<loop::TraceFile> trace;  // May be null.
  std::unique_ptr<ioctl::Emulator> emulator;
  std::unique_ptr<ctl::Controller> controller;
};

// Starts no thread, so the caller may still fork. `name_taken` is as in ioctl::Options.
absl::StatusOr<Instance> StartInstance(const EmulatorOptions& options,
                                       std::function<bool(const std::string&)> name_taken = {});
// The same with boards that are loaded already.
absl::StatusOr<Instance> StartInstance(std::vector<board::Board> boards,
                                       const EmulatorOptions& options,
                                       std::function<bool(const std::string&)> name_taken = {});

}  // namespace v4l2emu::cli
