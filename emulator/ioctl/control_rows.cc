// The control and event ioctls, which sub-device and video nodes share.
#include <linux/videodev2.h>

#include <cstddef>

#include "emulator/controls/client.h"
#include "emulator/ioctl/row.h"

namespace v4l2emu::ioctl {
namespace {

constexpr Row kControlRows[] = {
    ROW(VIDIOC_QUERYCTRL, controls::QueryControl),
    ROW(VIDIOC_QUERY_EXT_CTRL, controls::QueryExtControl),
    ROW(VIDIOC_QUERYMENU, controls::QueryMenu).ClearFrom(offsetof(v4l2_querymenu, name)),
    ROW(VIDIOC_G_CTRL, controls::GetControl),
    ROW(VIDIOC_S_CTRL, controls::SetControl).With(kChanges | kGuarded),
    ROW(VIDIOC_G_EXT_CTRLS, controls::GetExtControls)
        .Gathers<controls::GatherToGet>()
        .With(kCopiesOnError),
    ROW(VIDIOC_TRY_EXT_CTRLS, controls::TryExtControls)
        .Gathers<controls::GatherToSet>()
        .With(kCopiesOnError),
    ROW(VIDIOC_S_EXT_CTRLS, controls::SetExtControls)
        .Gathers<controls::GatherToSet>()
        .With(kCopiesOnError | kChanges | kGuarded),
    ROW(VIDIOC_SUBSCRIBE_EVENT, controls::SubscribeEvent),
    ROW(VIDIOC_UNSUBSCRIBE_EVENT, controls::UnsubscribeEvent),
    ROW(VIDIOC_DQEVENT, controls::DequeueEvent),
};

}  // namespace

std::span<const Row> ControlRows() { return kControlRows; }

}  // namespace v4l2emu::ioctl
