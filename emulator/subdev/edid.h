#pragma once

#include <linux/videodev2.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace v4l2emu::subdev {

inline constexpr size_t kEdidBlockSize = 128;

// A one-block EDID 1.4 of a digital display that prefers `timings`, or 3840x2160p30 if they are
// too wide for it.
std::vector<uint8_t> MakeEdid(const v4l2_dv_timings& timings);

}  // namespace v4l2emu::subdev
