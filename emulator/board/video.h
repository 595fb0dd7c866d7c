// A video node of a loaded board. proto/video.proto documents the fields.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "emulator/board/pad.h"
#include "emulator/geometry/geometry.h"
#include "emulator/geometry/solver.h"

namespace v4l2emu::board {

struct IoModes {
  bool mmap = true;
  bool userptr = true;
  bool dmabuf = true;
  bool read_write = true;

  bool streaming() const { return mmap || userptr || dmabuf; }
};

struct Video {
  bool output = false;
  bool plain = false;
  bool multiplanar = false;
  bool metadata = false;
  std::vector<uint32_t> pixel_formats;  // Never empty.
  std::vector<uint32_t> codes;          // Empty: any.
  uint32_t default_pixel_format = 0;
  Size default_size;
  geometry::Limits size;
  std::vector<Size> discrete_sizes;
  uint32_t stride_align = 1;
  std::optional<Crop> crop;
  std::optional<Compose> compose;
  Size padding = {1, 1};
  std::string connector;
  std::vector<Fraction> intervals;  // Never empty.
  uint32_t min_queued_buffers = 0;
  uint32_t min_buffers = 1;
  std::string card;
  IoModes io;
  bool fixed_stride = false;
  bool hide_size_align = false;
  bool no_selection = false;
  bool validate_when_idle = false;
  bool match_colorimetry = false;
  int sharing_error = 0;
};

}  // namespace v4l2emu::board
