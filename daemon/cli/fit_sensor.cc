#include "daemon/cli/fit_sensor.h"

#include <vector>

#include "absl/strings/str_format.h"
#include "daemon/cli/instance.h"
#include "emulator/ioctl/device.h"
#include "emulator/pipeline/setup.h"

namespace v4l2emu::cli {

absl::StatusOr<board::Board> FitSensor(board::Board board, const board::Options& options) {
  const absl::StatusOr<Instance> trial =
      StartInstance(std::vector{board}, EmulatorOptions{.scene = "bars"});
  if (!trial.ok()) return trial.status();
  const pipeline::Hardware& hardware = trial->emulator->device(0).hardware();
  const pipeline::Setup setup = pipeline::SetUp(hardware, nullptr);
  if (!setup.faults.empty()) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "%s does not fit %s in any mode: %s", options.sensor, board.name, setup.faults.front()));
  }
  if (!options.strict) board.ready = true;
  return board;
}

}  // namespace v4l2emu::cli
