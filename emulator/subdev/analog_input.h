// An analog video input: the standard that the connected source sends, and the one that is set.
#pragma once

#include <linux/videodev2.h>

#include "emulator/subdev/bridge.h"

namespace v4l2emu::subdev {

class AnalogInput : public Bridge {
 public:
  explicit AnalogInput(Subdev& subdev);

  Size FrameSize() const override;
  Result CheckSignal() const override;
  Fraction FrameInterval() const override;

  // Changes what the connected source sends; 0 unplugs it.
  void SetSignal(v4l2_std_id signal);

  // The ioctls. Sub-device and video nodes share them.
  v4l2_std_id standard() const { return standard_; }
  // V4L2_STD_UNKNOWN without a signal.
  v4l2_std_id detected() const { return signal_ & spec_.supported; }
  Result QueryStandard(v4l2_std_id& reply) const;
  Result SetStandard(v4l2_std_id request);
  Result EnumStandards(v4l2_standard& request) const;

 private:
  const board::Analog& spec_;
  v4l2_std_id signal_;
  v4l2_std_id standard_;
};

}  // namespace v4l2emu::subdev
