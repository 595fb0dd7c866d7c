#pragma once

#include <cstddef>

#include "emulator/ioctl/emulator.h"
#include "proto/ctl.pb.h"

namespace v4l2emu::ctl {

// All but the faults that wait for a call, and the scenario.
proto::ctl::Status::Board StatusOf(ioctl::Emulator& emulator, size_t board);

}  // namespace v4l2emu::ctl
