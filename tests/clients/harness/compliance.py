"""What v4l2-compliance 1.30.1 says of a board, and where it also says that of the kernel."""

import re

# Its own two faults, on any sub-device with frame intervals: see docs/ioctls.md.
INTERVALS = {"node->enum_frame_interval_pad >= 0", "ret && ret != ENOTTY",
             "VIDIOC_SUBDEV_G/S_FRAME_INTERVAL: try/active mismatch",
             "VIDIOC_SUBDEV_G/S_FRAME_INTERVAL: fmt/frame_interval mismatch"}
# It wants ENOTTY for a change that a read-only sub-device lacks, where the core says EPERM.
READ_ONLY = {"doioctl(node, VIDIOC_S_DV_TIMINGS, &timings) != ENOTTY", "ret && ret != ENOTTY",
             "doioctl(node, VIDIOC_SUBDEV_S_FRAME_INTERVAL, &fival) != ENOTTY"}

# The rest are what it says of Linux 6.12's own drivers.
# adv7180 has an ACTIVE frame interval that it does not enumerate.
DECODER = {"node->enum_frame_interval_pad != (int)pad",
           "VIDIOC_SUBDEV_G/S_FRAME_INTERVAL: try/active mismatch",
           "VIDIOC_SUBDEV_G/S_FRAME_INTERVAL: fmt/frame_interval mismatch"}
# With the streams API off, it cannot learn which pads have no stream.
UNROUTED_PADS = {"doioctl(node, VIDIOC_SUBDEV_ENUM_MBUS_CODE, &mbus_core_enum)",
                 "doioctl(node, VIDIOC_SUBDEV_G_FMT, &fmt)"}
# ds90ub953 keeps any code.
ANY_CODE = {"s_fmt.format.code == ~0U", "fmt.code == 0 || fmt.code == ~0U",
            "checkMBusFrameFmt(node, fmt.format)"}
# imx219 and ov5640 report a crop that cannot be set.
FIXED_CROP = {"VIDIOC_SUBDEV_G_SELECTION is supported for target 0 but not VIDIOC_SUBDEV_S_SELECTION"}
# ov2740 and imx258 have controls, and no events.
NO_EVENTS = {"subscribe event for control 'User Controls' failed"}
# rkisp1's pads for parameters and statistics have no size.
OPAQUE_PADS = {"fmt.width == 0 || fmt.width > 65536", "checkMBusFrameFmt(node, fmt.format)"}
# Its picture nodes list sizes for any pixel format.
ANY_FORMAT = {"Accepted framesize for invalid format"}

EXPECTED = {"scaler-pipeline": INTERVALS, "fpdlink-ub960": INTERVALS, "everything": READ_ONLY,
            "analog-adv7180": DECODER, "rk3399-imx219": OPAQUE_PADS, "imx8mp-imx219": OPAQUE_PADS,
            "ipu3-imx258": NO_EVENTS | FIXED_CROP}
# What --strict adds.
WHEN_STRICT = {"rpi-imx219": UNROUTED_PADS | FIXED_CROP, "hdmi-tc358743": UNROUTED_PADS,
               "ipu6-ov2740": UNROUTED_PADS | NO_EVENTS, "fpdlink-ub960": ANY_CODE | FIXED_CROP,
               "rk3399-imx219": ANY_FORMAT | FIXED_CROP, "imx8mp-imx219": ANY_FORMAT | FIXED_CROP}


def complaints(report):
    """Every failure and warning, also those that the tool prints without counting them."""
    return set(re.findall(r"(?:fail|warn): \S+ (.*)", report))
