// The parts of Linux 6.12's video node ABI that Debian 12's headers, those of 6.1, lack.
#pragma once

#include <linux/videodev2.h>

#include <cstdint>

namespace v4l2emu::abi {

struct CreateBuffers {
  uint32_t index;
  uint32_t count;
  uint32_t memory;
  v4l2_format format;
  uint32_t capabilities;
  uint32_t flags;
  uint32_t max_num_buffers;
  uint32_t reserved[5];
};

struct RemoveBuffers {
  uint32_t index;
  uint32_t count;
  uint32_t type;
  uint32_t reserved[13];
};

// The `meta` member of v4l2_format's union.
struct MetaFormat {
  uint32_t dataformat;
  uint32_t buffersize;
  uint32_t width;
  uint32_t height;
  uint32_t bytesperline;
};

inline constexpr uint32_t kFormatFlagMetaLineBased = 1 << 9;
inline constexpr uint32_t kBufferCapMaxNumBuffers = 1 << 7;
inline constexpr uint32_t kBufferCapRemoveBuffers = 1 << 8;

}  // namespace v4l2emu::abi

#ifndef VIDIOC_REMOVE_BUFS
#define VIDIOC_REMOVE_BUFS _IOWR('V', 104, ::v4l2emu::abi::RemoveBuffers)
#endif
