#include "emulator/abi/timings.h"

#include <linux/v4l2-dv-timings.h>

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "emulator/abi/text.h"

namespace v4l2emu::abi {
namespace {

// The progressive ones, in the order of VIDIOC_ENUM_DV_TIMINGS.
const v4l2_dv_timings kStandard[] = {
    V4L2_DV_BT_CEA_640X480P59_94,      V4L2_DV_BT_CEA_720X480P59_94,
    V4L2_DV_BT_CEA_720X576P50,         V4L2_DV_BT_CEA_1280X720P24,
    V4L2_DV_BT_CEA_1280X720P25,        V4L2_DV_BT_CEA_1280X720P30,
    V4L2_DV_BT_CEA_1280X720P50,        V4L2_DV_BT_CEA_1280X720P60,
    V4L2_DV_BT_CEA_1920X1080P24,       V4L2_DV_BT_CEA_1920X1080P25,
    V4L2_DV_BT_CEA_1920X1080P30,       V4L2_DV_BT_CEA_1920X1080P50,
    V4L2_DV_BT_CEA_1920X1080P60,       V4L2_DV_BT_DMT_640X350P85,
    V4L2_DV_BT_DMT_640X400P85,         V4L2_DV_BT_DMT_720X400P85,
    V4L2_DV_BT_DMT_640X480P72,         V4L2_DV_BT_DMT_640X480P75,
    V4L2_DV_BT_DMT_640X480P85,         V4L2_DV_BT_DMT_800X600P56,
    V4L2_DV_BT_DMT_800X600P60,         V4L2_DV_BT_DMT_800X600P72,
    V4L2_DV_BT_DMT_800X600P75,         V4L2_DV_BT_DMT_800X600P85,
    V4L2_DV_BT_DMT_800X600P120_RB,     V4L2_DV_BT_DMT_848X480P60,
    V4L2_DV_BT_DMT_1024X768P60,        V4L2_DV_BT_DMT_1024X768P70,
    V4L2_DV_BT_DMT_1024X768P75,        V4L2_DV_BT_DMT_1024X768P85,
    V4L2_DV_BT_DMT_1024X768P120_RB,    V4L2_DV_BT_DMT_1152X864P75,
    V4L2_DV_BT_DMT_1280X768P60_RB,     V4L2_DV_BT_DMT_1280X768P60,
    V4L2_DV_BT_DMT_1280X768P75,        V4L2_DV_BT_DMT_1280X768P85,
    V4L2_DV_BT_DMT_1280X768P120_RB,    V4L2_DV_BT_DMT_1280X800P60_RB,
    V4L2_DV_BT_DMT_1280X800P60,        V4L2_DV_BT_DMT_1280X800P75,
    V4L2_DV_BT_DMT_1280X800P85,        V4L2_DV_BT_DMT_1280X800P120_RB,
    V4L2_DV_BT_DMT_1280X960P60,        V4L2_DV_BT_DMT_1280X960P85,
    V4L2_DV_BT_DMT_1280X960P120_RB,    V4L2_DV_BT_DMT_1280X1024P60,
    V4L2_DV_BT_DMT_1280X1024P75,       V4L2_DV_BT_DMT_1280X1024P85,
    V4L2_DV_BT_DMT_1280X1024P120_RB,   V4L2_DV_BT_DMT_1360X768P60,
    V4L2_DV_BT_DMT_1360X768P120_RB,    V4L2_DV_BT_DMT_1366X768P60,
    V4L2_DV_BT_DMT_1366X768P60_RB,     V4L2_DV_BT_DMT_1400X1050P60_RB,
    V4L2_DV_BT_DMT_1400X1050P60,       V4L2_DV_BT_DMT_1400X1050P75,
    V4L2_DV_BT_DMT_1400X1050P85,       V4L2_DV_BT_DMT_1400X1050P120_RB,
    V4L2_DV_BT_DMT_1440X900P60_RB,     V4L2_DV_BT_DMT_1440X900P60,
    V4L2_DV_BT_DMT_1440X900P75,        V4L2_DV_BT_DMT_1440X900P85,
    V4L2_DV_BT_DMT_1440X900P120_RB,    V4L2_DV_BT_DMT_1600X900P60_RB,
    V4L2_DV_BT_DMT_1600X1200P60,       V4L2_DV_BT_DMT_1600X1200P65,
    V4L2_DV_BT_DMT_1600X1200P70,       V4L2_DV_BT_DMT_1600X1200P75,
    V4L2_DV_BT_DMT_1600X1200P85,       V4L2_DV_BT_DMT_1600X1200P120_RB,
    V4L2_DV_BT_DMT_1680X1050P60_RB,    V4L2_DV_BT_DMT_1680X1050P60,
    V4L2_DV_BT_DMT_1680X1050P75,       V4L2_DV_BT_DMT_1680X1050P85,
    V4L2_DV_BT_DMT_1680X1050P120_RB,   V4L2_DV_BT_DMT_1792X1344P60,
    V4L2_DV_BT_DMT_1792X1344P75,       V4L2_DV_BT_DMT_1792X1344P120_RB,
    V4L2_DV_BT_DMT_1856X1392P60,       V4L2_DV_BT_DMT_1856X1392P75,
    V4L2_DV_BT_DMT_1856X1392P120_RB,   V4L2_DV_BT_DMT_1920X1200P60_RB,
    V4L2_DV_BT_DMT_1920X1200P60,       V4L2_DV_BT_DMT_1920X1200P75,
    V4L2_DV_BT_DMT_1920X1200P85,       V4L2_DV_BT_DMT_1920X1200P120_RB,
    V4L2_DV_BT_DMT_1920X1440P60,       V4L2_DV_BT_DMT_1920X1440P75,
    V4L2_DV_BT_DMT_1920X1440P120_RB,   V4L2_DV_BT_DMT_2048X1152P60_RB,
    V4L2_DV_BT_DMT_2560X1600P60_RB,    V4L2_DV_BT_DMT_2560X1600P60,
    V4L2_DV_BT_DMT_2560X1600P75,       V4L2_DV_BT_DMT_2560X1600P85,
    V4L2_DV_BT_DMT_2560X1600P120_RB,   V4L2_DV_BT_CEA_3840X2160P24,
    V4L2_DV_BT_CEA_3840X2160P25,       V4L2_DV_BT_CEA_3840X2160P30,
    V4L2_DV_BT_CEA_3840X2160P50,       V4L2_DV_BT_CEA_3840X2160P60,
    V4L2_DV_BT_CEA_4096X2160P24,       V4L2_DV_BT_CEA_4096X2160P25,
    V4L2_DV_BT_CEA_4096X2160P30,       V4L2_DV_BT_CEA_4096X2160P50,
    V4L2_DV_BT_DMT_4096X2160P59_94_RB, V4L2_DV_BT_CEA_4096X2160P60,
};

// What a name means where several timings have it.
const v4l2_dv_timings kPreferred[] = {V4L2_DV_BT_DMT_1280X800P60, V4L2_DV_BT_DMT_1440X900P60,
                                      V4L2_DV_BT_DMT_1680X1050P60};

}  // namespace

std::span<const v4l2_dv_timings> StandardTimings() { return kStandard; }

Fraction FrameInterval(const v4l2_dv_timings& timings) {
  const v4l2_bt_timings* bt = &timings.bt;
  return Fraction::Reduced(uint64_t{V4L2_DV_BT_FRAME_WIDTH(bt)} * V4L2_DV_BT_FRAME_HEIGHT(bt),
                           bt->pixelclock);
}

std::string TimingsName(const v4l2_dv_timings& timings) {
  const Fraction interval = FrameInterval(timings);
  return absl::StrFormat("%s%c%u", ToString(Size{timings.bt.width, timings.bt.height}),
                         timings.bt.interlaced != 0 ? 'i' : 'p',
                         interval.denominator / std::max(interval.numerator, 1U));
}

std::optional<v4l2_dv_timings> FindTimings(std::string_view name) {
  for (const auto list : {std::span<const v4l2_dv_timings>(kPreferred), StandardTimings()}) {
    for (const v4l2_dv_timings& timings : list) {
      if (absl::EqualsIgnoreCase(TimingsName(timings), ToAbsl(name))) return timings;
    }
  }
  return std::nullopt;
}

bool SameSignal(const v4l2_dv_timings& a, const v4l2_dv_timings& b) {
  return a.type == b.type && std::memcmp(&a.bt, &b.bt, offsetof(v4l2_bt_timings, standards)) == 0;
}

}  // namespace v4l2emu::abi
