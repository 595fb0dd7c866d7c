// Digital video timings, and analog standards.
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

// Whether the standard has 525 lines at 60 Hz, and not 625 at 50 Hz.
inline bool Is525(v4l2_std_id standard) { return (standard & V4L2_STD_525_60) != 0; }
// Both fields together, sampled as in BT.601.
inline Size AnalogFrameSize(v4l2_std_id standard) { return {720, Is525(standard) ? 480U : 576U}; }

}  // namespace v4l2emu::abi
