#include "emulator/subdev/edid.h"

#include <initializer_list>
#include <numeric>
#include <string_view>

#include "emulator/abi/timings.h"

namespace v4l2emu::subdev {
namespace {

void Append(std::vector<uint8_t>& edid, std::initializer_list<uint64_t> bytes) {
  for (const uint64_t byte : bytes) edid.push_back(static_cast<uint8_t>(byte));
}

void AppendDetailedTiming(std::vector<uint8_t>& edid, const v4l2_bt_timings& bt) {
  const uint64_t clock = bt.pixelclock / 10'000;
  const uint32_t hblank = bt.hfrontporch + bt.hsync + bt.hbackporch;
  const uint32_t vblank = bt.vfrontporch + bt.vsync + bt.vbackporch;
  const uint32_t sync = 0x18U | ((bt.polarities & V4L2_DV_VSYNC_POS_POL) != 0 ? 4U : 0U) |
                        ((bt.polarities & V4L2_DV_HSYNC_POS_POL) != 0 ? 2U : 0U);
  Append(edid, {clock, clock >> 8});
  Append(edid, {bt.width, hblank, bt.width >> 8 << 4 | hblank >> 8});
  Append(edid, {bt.height, vblank, bt.height >> 8 << 4 | vblank >> 8});
  Append(edid, {bt.hfrontporch, bt.hsync, (bt.vfrontporch & 15) << 4 | (bt.vsync & 15)});
  Append(edid, {(bt.hfrontporch >> 8 & 3) << 6 | (bt.hsync >> 8 & 3) << 4 |
                bt.vfrontporch >> 4 << 2 | bt.vsync >> 4});
  Append(edid, {0, 0, 0, 0, 0, sync});  // No physical size, and no borders.
}

}  // namespace

std::vector<uint8_t> MakeEdid(const v4l2_dv_timings& timings) {
  std::vector<uint8_t> edid;
  Append(edid, {0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00});  // The signature.
  Append(edid, {0x31, 0xd8, 1, 0, 0, 0, 0, 0, 0, 34});  // Maker "LNX", product 1, made in 2024.
  Append(edid, {1, 4, 0xa2, 0, 0, 120, 0x06});  // Version 1.4; HDMI, 8 bits; gamma 2.2; sRGB.
  Append(edid, {0xee, 0x91, 0xa3, 0x54, 0x4c, 0x99, 0x26, 0x0f, 0x50, 0x54});  // sRGB's primaries.
  Append(edid, {0x20, 0, 0});                                                  // 640x480 at 60 Hz.
  edid.resize(edid.size() + 16, 1);  // No standard timings.
  // A detailed timing has 12 bits for the width.
  AppendDetailedTiming(
      edid, timings.bt.width < 4096 ? timings.bt : abi::FindTimings("3840x2160p30").value().bt);

  Append(edid, {0, 0, 0, 0xfc, 0});
  constexpr std::string_view kName = "v4l2-emu\n    ";
  edid.insert(edid.end(), kName.begin(), kName.end());
  for (int unused = 0; unused < 2; ++unused) {
    Append(edid, {0, 0, 0, 0x10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0});
  }
  Append(edid, {0});  // No extension blocks.
  Append(edid, {0U - std::accumulate(edid.begin(), edid.end(), 0U)});
  return edid;
}

}  // namespace v4l2emu::subdev
