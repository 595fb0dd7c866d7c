// Digital video timings.
#pragma once

#include <linux/videodev2.h>

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "emulator/geometry/geometry.h"

namespace v4l2emu::abi {

// The progressive CTA-861 and VESA DMT timings that boards can name.
std::span<const v4l2_dv_timings> StandardTimings();

Fraction FrameInterval(const v4l2_dv_timings& timings);
// "1280x720p60", with the rate rounded down as media-ctl does.
std::string TimingsName(const v4l2_dv_timings& timings);
std::optional<v4l2_dv_timings> FindTimings(std::string_view name);
// Whether both describe the same signal. Standards and flags do not count.
bool SameSignal(const v4l2_dv_timings& a, const v4l2_dv_timings& b);

}  // namespace v4l2emu::abi
