// A digital video input: its EDID, the signal that the connected source sends, and the timings
// that the receiver is set to.
#pragma once

#include <linux/videodev2.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "emulator/host/call.h"
#include "emulator/subdev/bridge.h"

namespace v4l2emu::subdev {

class HdmiInput : public Bridge {
 public:
  explicit HdmiInput(Subdev& subdev);

  Size FrameSize() const override { return {timings_.bt.width, timings_.bt.height}; }
  Result CheckSignal() const override;
  Fraction FrameInterval() const override;

  const std::optional<v4l2_dv_timings>& signal() const { return signal_; }
  bool has_edid() const { return !edid_.empty(); }
  // EINVAL if the timings and the code that are set need more than the link can carry.
  Result CheckBitRate() const;
  // Loads one that asks for the timings that are set.
  void LoadOwnEdid();

  // Changes what the connected source sends, or unplugs it.
  void SetSignal(const std::optional<v4l2_dv_timings>& signal);

  // The ioctls, without their pad checks. Sub-device and video nodes share them.
  const v4l2_dv_timings& timings() const { return timings_; }
  Result SetTimings(v4l2_dv_timings& request);
  Result QueryTimings(v4l2_dv_timings& detected) const;
  Result EnumTimings(v4l2_enum_dv_timings& request) const;
  void GetTimingsCap(v4l2_dv_timings_cap& request) const;
  static void GatherEdid(const v4l2_edid& request, host::Gather& gather);
  Result GetEdid(v4l2_edid& request, host::Call& call) const;
  Result SetEdid(v4l2_edid& request, host::Call& call);

 private:
  Result CheckLimits(const v4l2_dv_timings& timings) const;
  void ReportPower();

  const board::Hdmi& spec_;
  std::optional<v4l2_dv_timings> signal_;
  v4l2_dv_timings timings_;
  std::vector<uint8_t> edid_;
};

}  // namespace v4l2emu::subdev
