// The formats that a video node can have: those of pixels, and the ISP's opaque ones.
#pragma once

#include <cstdint>
#include <string_view>

#include "emulator/board/video.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::board {

// As pixels::FindPixelFormat.
const pixels::PixelFormat* FindNodeFormat(uint32_t fourcc);
const pixels::PixelFormat* FindNodeFormat(std::string_view name);
// The same, with the node's own formats first.
const pixels::PixelFormat* FindNodeFormat(const Video& video, uint32_t fourcc);
const pixels::PixelFormat* FindNodeFormat(const Video& video, std::string_view name);

// Whether it holds parameters or statistics. These have no lines, and one group fills a buffer.
bool IsOpaque(const pixels::PixelFormat& format);

}  // namespace v4l2emu::board
