// A video node of a loaded board. proto/video.proto documents the fields.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "emulator/board/pad.h"
#include "emulator/geometry/geometry.h"
#include "emulator/geometry/solver.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::board {

struct IoModes {
  bool mmap = true;
  bool userptr = true;
  bool dmabuf = true;
  bool read_write = true;

  bool streaming() const { return mmap || userptr || dmabuf; }
};

enum class SizeRounding : uint32_t { kHalfDown, kHalfUp, kDown, kUp };

struct PixelRules {
  std::optional<geometry::Limits> size;
  uint32_t stride_align = 0;  // 0: the node's.
  std::vector<uint32_t> codes;
  bool only_listed = false;
  std::optional<Size> block;
};

struct Scaler {
  Size min = {1, 1};
  uint32_t start_align = 1;
};

struct Video {
  bool output = false;
  bool plain = false;
  bool multiplanar = false;
  bool metadata = false;
  bool opaque = false;           // Its metadata is an ISP's parameters or statistics.
  bool passive = false;          // It streams without checking, holding or starting its pipeline.
  std::optional<size_t> engine;  // The entity whose engine serves it.
  std::vector<std::shared_ptr<const pixels::PixelFormat>> vendor_formats;
  std::vector<uint32_t> pixel_formats;  // Never empty.
  std::vector<uint32_t> codes;          // Empty: any.
  uint32_t default_pixel_format = 0;
  Size default_size;
  std::optional<abi::Colorimetry> default_colorimetry;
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
  std::optional<uint32_t> max_buffers;
  std::string card;
  IoModes io;
  bool fixed_stride = false;
  bool hide_size_align = false;
  bool no_selection = false;
  bool validate_when_idle = false;
  bool match_colorimetry = false;
  std::string driver;
  std::map<uint32_t, PixelRules> pixel_rules;  // By pixel format.
  SizeRounding rounding = SizeRounding::kHalfDown;
  std::vector<uint32_t> fields;  // Empty: all but V4L2_FIELD_ANY.
  std::optional<geometry::Limits> listed_size;
  std::optional<abi::Colorimetry> colorimetry;
  uint32_t spare_line = 0;
  bool weaves = false;
  bool forward_events = false;
  bool tight_layout = false;
  bool io_mc = true;
  bool own_capabilities = false;
  std::vector<Definition> adjust_format;
  std::optional<Scaler> scaler;  // Never beside `crop` or `compose`.
  bool early_payload = false;
  std::shared_ptr<const Video> as_metadata;  // The same node, with its other buffer type.

  const PixelRules& RulesFor(uint32_t fourcc) const {
    static const PixelRules kNone;
    const auto found = pixel_rules.find(fourcc);
    return found != pixel_rules.end() ? found->second : kNone;
  }
};

}  // namespace v4l2emu::board
