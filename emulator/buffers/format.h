// The format of a video node, and its conversions to and from struct v4l2_format.
#pragma once

#include <linux/videodev2.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "emulator/abi/format.h"
#include "emulator/board/video.h"
#include "emulator/geometry/solver.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::buffers {

struct Format {
  const pixels::PixelFormat* pixel = nullptr;  // Null in a request for an unknown one.
  Size size;
  uint32_t field = V4L2_FIELD_NONE;
  abi::Colorimetry colorimetry;
  uint32_t flags = 0;  // V4L2_PIX_FMT_FLAG_*
  pixels::Layout layout = {};

  size_t planes() const { return pixel->memory_planes; }

  bool operator==(const Format&) const = default;
};

// Whether the node takes alternate fields from such a pad, and both of a frame go into a buffer.
bool Weaves(const board::Video& spec, const Format& format, uint32_t pad_field);

// The node's one V4L2_BUF_TYPE_*.
uint32_t BufferType(const board::Video& spec);

// Both go by the struct's `type`.
Format FromKernel(const v4l2_format& format);
void ToKernel(const Format& format, v4l2_format& into);
// FromKernel, knowing the node's own formats too.
Format FromKernel(const board::Video& spec, const v4l2_format& format);
// What the kernel's core does to a format before a driver sees it.
void Sanitize(v4l2_format& format);

// "YUYV/640x480", and the field unless it is none.
std::string Brief(const Format& format);
// With the field and the colorimetry.
std::string Full(const Format& format);

// The node's pixel format with this code, or null.
const pixels::PixelFormat* Offered(const board::Video& spec, uint32_t fourcc);
// Whether the node can store a bus code in one of its pixel formats.
bool Holds(const board::Video& spec, const pixels::PixelFormat& pixel, uint32_t code);
// Its pixel formats that can hold a bus code; without a list of codes, the conventional ones first.
std::vector<const pixels::PixelFormat*> FormatsFor(const board::Video& spec, uint32_t code);

// `limits`, narrowed to what `other` allows as well. It keeps its own ratios.
geometry::Limits Narrowed(geometry::Limits limits, const geometry::Limits& other);
// The sizes that the node's buffers can have.
geometry::Limits SizeLimits(const board::Video& spec, const pixels::PixelFormat& pixel);

}  // namespace v4l2emu::buffers
