#include "emulator/ctl/effect.h"

#include <utility>

namespace v4l2emu::ctl {

absl::Status CheckPlugged(const ioctl::Emulator& emulator, Place place) {
  if (emulator.plugged(place.board)) return absl::OkStatus();
  return absl::FailedPreconditionError("the board is unplugged");
}

Effect OnDevice(const Locator& locator, Place place,
                std::function<absl::Status(ioctl::Device&)> change) {
  return {[&emulator = locator.emulator(), place, change = std::move(change)] {
    const absl::Status status = CheckPlugged(emulator, place);
    return status.ok() ? change(emulator.device(place.board)) : status;
  }};
}

}  // namespace v4l2emu::ctl
