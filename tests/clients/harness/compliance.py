"""What v4l2-compliance 1.30.1 says of a board, and where it also says that of the kernel."""

import re

# Its own two faults, on any sub-device with frame intervals: see docs/ioctls.md.
INTERVALS = {"node->enum_frame_interval_pad >= 0", "ret && ret != ENOTTY",
             "VIDIOC_SUBDEV_G/S_FRAME_INTERVAL: try/active mismatch",
             "VIDIOC_SUBDEV_G/S_FRAME_INTERVAL: fmt/frame_interval mismatch"}
# It wants ENOTTY for a change that a read-only sub-device lacks, where the core says EPERM.
READ_ONLY = {"doioctl(node, VIDIOC_S_DV_TIMINGS, &timings) != ENOTTY", "ret && ret != ENOTTY",
             "doioctl(node, VIDIOC_SUBDEV_S_FRAME_INTERVAL, &fival) != ENOTTY"}

EXPECTED = {"scaler-pipeline": INTERVALS, "fpdlink-ub960": INTERVALS, "everything": READ_ONLY}


def complaints(report):
    """Every failure and warning, also those that the tool prints without counting them."""
    return set(re.findall(r"(?:fail|warn): \S+ (.*)", report))
