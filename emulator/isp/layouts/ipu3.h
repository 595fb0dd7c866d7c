// The formats of the ImgU, the ISP of Intel's IPU3.
#pragma once

#include "emulator/isp/layouts/layout.h"

namespace v4l2emu::isp::ipu3 {

extern const ParameterLayout kParameters;
extern const StatisticsLayout kStatistics;

inline constexpr char kCells[] = "white_balance";

}  // namespace v4l2emu::isp::ipu3
