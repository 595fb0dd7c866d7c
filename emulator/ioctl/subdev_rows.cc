#include <cstddef>

#include "emulator/ioctl/row.h"
#include "emulator/subdev/handlers.h"

namespace v4l2emu::ioctl {

std::span<const Row> SubdevRows() {
  constexpr uint32_t kSets = kChanges | kGuarded;
  static constexpr Row kRows[] = {
      ROW(VIDIOC_SUBDEV_QUERYCAP, subdev::QueryCapabilities),
      ROW(VIDIOC_SUBDEV_G_CLIENT_CAP, subdev::GetClientCapabilities),
      ROW(VIDIOC_SUBDEV_S_CLIENT_CAP, subdev::SetClientCapabilities),
      ROW(VIDIOC_LOG_STATUS, subdev::LogStatus),

      ROW(VIDIOC_SUBDEV_ENUM_MBUS_CODE, subdev::EnumCodes),
      ROW(VIDIOC_SUBDEV_ENUM_FRAME_SIZE, subdev::EnumSizes),
      ROW(VIDIOC_SUBDEV_G_FMT, subdev::GetFormat),
      ROW(VIDIOC_SUBDEV_S_FMT, subdev::SetFormat).With(kSets),
      ROW(VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL, subdev::EnumIntervals),
      ROW(VIDIOC_SUBDEV_G_FRAME_INTERVAL, subdev::GetInterval),
      ROW(VIDIOC_SUBDEV_S_FRAME_INTERVAL, subdev::SetInterval).With(kSets),

      ROW(VIDIOC_SUBDEV_G_SELECTION, subdev::GetSelection),
      ROW(VIDIOC_SUBDEV_S_SELECTION, subdev::SetSelection).With(kSets),
      ROW(VIDIOC_SUBDEV_G_CROP, subdev::GetCrop),
      ROW(VIDIOC_SUBDEV_S_CROP, subdev::SetCrop).With(kSets),

      ROW(VIDIOC_SUBDEV_G_ROUTING, subdev::GetRouting)
          .Gathers<subdev::GatherRoutes>()
          .With(kCopiesOnError),
      ROW(VIDIOC_SUBDEV_S_ROUTING, subdev::SetRouting)
          .Gathers<subdev::GatherRoutes>()
          .With(kSets | kCopiesOnError),

      ROW(VIDIOC_G_EDID, subdev::GetEdid).Gathers<subdev::GatherEdid>().With(kCopiesOnError),
      ROW(VIDIOC_S_EDID, subdev::SetEdid)
          .Gathers<subdev::GatherEdid>()
          .With(kChanges | kCopiesOnError),
      ROW(VIDIOC_G_DV_TIMINGS, subdev::GetTimings).ClearFrom(0),
      ROW(VIDIOC_S_DV_TIMINGS, subdev::SetTimings)
          .ClearFrom(offsetof(v4l2_dv_timings, bt.picture_aspect))
          .With(kSets),
      ROW(VIDIOC_QUERY_DV_TIMINGS, subdev::QueryTimings).With(kCopiesOnError),
      ROW(VIDIOC_ENUM_DV_TIMINGS, subdev::EnumTimings),
      ROW(VIDIOC_DV_TIMINGS_CAP, subdev::GetTimingsCap),

      ROW(VIDIOC_G_STD, subdev::GetStandard),
      ROW(VIDIOC_S_STD, subdev::SetStandard).With(kSets),
      ROW(VIDIOC_QUERYSTD, subdev::QueryStandard),
      ROW(VIDIOC_ENUMSTD, subdev::EnumStandards),
  };
  return kRows;
}

}  // namespace v4l2emu::ioctl
