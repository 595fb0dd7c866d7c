// The sub-device ABI of Linux 6.12. Debian 12's headers are those of 6.1, which has no streams,
// routing or client capabilities.
#pragma once

#include <linux/v4l2-subdev.h>
#include <linux/videodev2.h>

#include <cstdint>

namespace v4l2emu::abi {

struct SubdevFormat {
  uint32_t which;
  uint32_t pad;
  v4l2_mbus_framefmt format;
  uint32_t stream;
  uint32_t reserved[7];
};

struct SubdevCrop {
  uint32_t which;
  uint32_t pad;
  v4l2_rect rect;
  uint32_t stream;
  uint32_t reserved[7];
};

struct SubdevSelection {
  uint32_t which;
  uint32_t pad;
  uint32_t target;
  uint32_t flags;
  v4l2_rect r;
  uint32_t stream;
  uint32_t reserved[7];
};

struct SubdevCodeEnum {
  uint32_t pad;
  uint32_t index;
  uint32_t code;
  uint32_t which;
  uint32_t flags;
  uint32_t stream;
  uint32_t reserved[6];
};

struct SubdevSizeEnum {
  uint32_t index;
  uint32_t pad;
  uint32_t code;
  uint32_t min_width;
  uint32_t max_width;
  uint32_t min_height;
  uint32_t max_height;
  uint32_t which;
  uint32_t stream;
  uint32_t reserved[7];
};

struct SubdevInterval {
  uint32_t pad;
  v4l2_fract interval;
  uint32_t stream;
  uint32_t which;
  uint32_t reserved[7];
};

struct SubdevIntervalEnum {
  uint32_t index;
  uint32_t pad;
  uint32_t code;
  uint32_t width;
  uint32_t height;
  v4l2_fract interval;
  uint32_t which;
  uint32_t stream;
  uint32_t reserved[7];
};

struct SubdevRoute {
  uint32_t sink_pad;
  uint32_t sink_stream;
  uint32_t source_pad;
  uint32_t source_stream;
  uint32_t flags;
  uint32_t reserved[5];
};

struct SubdevRouting {
  uint32_t which;
  uint32_t len_routes;
  uint64_t routes;
  uint32_t num_routes;
  uint32_t reserved[11];
};

struct SubdevClientCapability {
  uint64_t capabilities;
};

inline constexpr uint32_t kSubdevCapStreams = 1 << 1;
inline constexpr uint32_t kRouteActive = 1 << 0;
inline constexpr uint64_t kClientCapStreams = 1 << 0;
inline constexpr uint64_t kClientCapIntervalUsesWhich = 1 << 1;

// Limits in the kernel's core.
inline constexpr uint32_t kMaxStreamId = 63;
inline constexpr uint32_t kMaxRoutes = 256;

}  // namespace v4l2emu::abi

#ifndef VIDIOC_SUBDEV_G_ROUTING
#define VIDIOC_SUBDEV_G_ROUTING _IOWR('V', 38, ::v4l2emu::abi::SubdevRouting)
#define VIDIOC_SUBDEV_S_ROUTING _IOWR('V', 39, ::v4l2emu::abi::SubdevRouting)
#define VIDIOC_SUBDEV_G_CLIENT_CAP _IOR('V', 101, ::v4l2emu::abi::SubdevClientCapability)
#define VIDIOC_SUBDEV_S_CLIENT_CAP _IOWR('V', 102, ::v4l2emu::abi::SubdevClientCapability)
#endif
