// The ioctls of video nodes.
#include <linux/videodev2.h>

#include <cstddef>

#include "emulator/abi/video.h"
#include "emulator/ioctl/row.h"
#include "emulator/video/handlers.h"

namespace v4l2emu::ioctl {
namespace {

// ENOTTY comes before a priority's EBUSY, so the handlers of calls that only some nodes have check
// the priority themselves.
constexpr uint32_t kSets = kChanges | kGuarded;

constexpr Row kRows[] = {
    ROW(VIDIOC_QUERYCAP, video::QueryCapabilities),
    ROW(VIDIOC_G_PRIORITY, video::GetPriority),
    ROW(VIDIOC_S_PRIORITY, video::SetPriority).With(kSets),
    ROW(VIDIOC_ENUMINPUT, video::EnumInputs).ClearFrom(offsetof(v4l2_input, name)),
    ROW(VIDIOC_G_INPUT, video::GetInput),
    ROW(VIDIOC_S_INPUT, video::SetInput).With(kChanges),
    ROW(VIDIOC_ENUMOUTPUT, video::EnumOutputs).ClearFrom(offsetof(v4l2_output, name)),
    ROW(VIDIOC_G_OUTPUT, video::GetOutput),
    ROW(VIDIOC_S_OUTPUT, video::SetOutput).With(kChanges),
    ROW(VIDIOC_LOG_STATUS, video::LogStatus),

    ROW(VIDIOC_ENUM_FMT, video::EnumFormats),
    ROW(VIDIOC_ENUM_FRAMESIZES, video::EnumSizes).ClearFrom(offsetof(v4l2_frmsizeenum, type)),
    ROW(VIDIOC_ENUM_FRAMEINTERVALS, video::EnumIntervals)
        .ClearFrom(offsetof(v4l2_frmivalenum, type)),
    ROW(VIDIOC_G_FMT, video::GetFormat),
    ROW(VIDIOC_TRY_FMT, video::TryFormat),
    ROW(VIDIOC_S_FMT, video::SetFormat).With(kSets),
    ROW(VIDIOC_G_PARM, video::GetParameters),
    ROW(VIDIOC_S_PARM, video::SetParameters).With(kChanges),

    ROW(VIDIOC_G_SELECTION, video::GetSelection),
    ROW(VIDIOC_S_SELECTION, video::SetSelection).With(kChanges),
    ROW(VIDIOC_CROPCAP, video::GetCropCapabilities),
    ROW(VIDIOC_G_CROP, video::GetCrop),
    ROW(VIDIOC_S_CROP, video::SetCrop).With(kChanges),

    ROW(VIDIOC_REQBUFS, video::RequestBuffers).With(kSets),
    ROW(VIDIOC_CREATE_BUFS, video::CreateBuffers).With(kSets),
    ROW(VIDIOC_REMOVE_BUFS, video::RemoveBuffers).With(kSets),
    ROW(VIDIOC_EXPBUF, video::ExportBuffer).With(kChanges),
    ROW(VIDIOC_QUERYBUF, video::QueryBuffer).Gathers<video::GatherPlanes>(),
    ROW(VIDIOC_PREPARE_BUF, video::PrepareBuffer).Gathers<video::GatherMemory>().With(kChanges),
    ROW(VIDIOC_QBUF, video::QueueBuffer).Gathers<video::GatherMemory>().With(kChanges),
    ROW(VIDIOC_DQBUF, video::DequeueBuffer).Gathers<video::GatherPlanes>(),
    ROW(VIDIOC_STREAMON, video::StreamOn).With(kSets),
    ROW(VIDIOC_STREAMOFF, video::StreamOff).With(kSets),

    ROW(VIDIOC_G_EDID, video::GetEdid).Gathers<video::GatherEdid>().With(kCopiesOnError),
    ROW(VIDIOC_S_EDID, video::SetEdid).Gathers<video::GatherEdid>().With(kCopiesOnError | kChanges),
    ROW(VIDIOC_G_DV_TIMINGS, video::GetTimings),
    ROW(VIDIOC_S_DV_TIMINGS, video::SetTimings)
        .ClearFrom(offsetof(v4l2_dv_timings, bt.picture_aspect))
        .With(kChanges),
    ROW(VIDIOC_QUERY_DV_TIMINGS, video::QueryTimings).With(kCopiesOnError),
    ROW(VIDIOC_ENUM_DV_TIMINGS, video::EnumTimings)
        .ClearFrom(offsetof(v4l2_enum_dv_timings, reserved)),
    ROW(VIDIOC_DV_TIMINGS_CAP, video::GetTimingsCap)
        .ClearFrom(offsetof(v4l2_dv_timings_cap, reserved)),
    ROW(VIDIOC_G_STD, video::GetStandard),
    ROW(VIDIOC_S_STD, video::SetStandard).With(kChanges),
    ROW(VIDIOC_QUERYSTD, video::QueryStandard),
    ROW(VIDIOC_ENUMSTD, video::EnumStandards).ClearFrom(offsetof(v4l2_standard, id)),
};

}  // namespace

std::span<const Row> VideoRows() { return kRows; }

}  // namespace v4l2emu::ioctl
