// A pad of a loaded board. proto/pad.proto documents the fields.
#pragma once

#include <cerrno>
#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "emulator/abi/format.h"
#include "emulator/board/formula.h"
#include "emulator/geometry/geometry.h"
#include "emulator/geometry/solver.h"

namespace v4l2emu::board {

struct PadStream {
  uint32_t pad = 0;
  uint32_t stream = 0;

  auto operator<=>(const PadStream&) const = default;
};

struct Crop {
  geometry::Limits limits;
  std::optional<Rect> default_rect;
  std::optional<Rect> bounds;
  bool hide_bounds = false;
  bool keep = false;
  bool keep_config = false;
  bool full_width = false;
  bool within_sink_crop = false;
};

struct Compose {
  geometry::Limits limits;     // With the ratios.
  std::optional<Size> canvas;  // The same for all sinks of an entity that have one.
  bool hide_bounds = false;
};

struct Conversion {
  std::vector<uint32_t> from;
  std::vector<uint32_t> to;
};

struct Pad {
  bool sink = false;
  uint32_t flags = 0;  // All MEDIA_PAD_FL_* bits, the direction too.
  bool has_format = true;
  int unlinked_error = ENOLINK;

  abi::Format format;           // The default: always legal, with its colorimetry filled in.
  std::vector<uint32_t> codes;  // Empty: any known code, or on a source the sink's.
  geometry::Limits size;        // With the ratios of `scale`.
  std::vector<Size> discrete_sizes;
  std::vector<uint32_t> fields;  // Empty: all but V4L2_FIELD_ANY.
  std::vector<Fraction> intervals;
  std::optional<Crop> crop;
  std::map<uint32_t, uint32_t> colorspaces;  // By code, and at 0 for the other codes.
  std::vector<Definition> adjust_format;
  std::vector<Definition> adjust_crop;
  std::vector<Definition> adjust_compose;
  bool opaque = false;

  // What the pad reports in place of what it does.
  std::map<uint32_t, Rect> fixed_selections;  // By V4L2_SEL_TGT_*.
  std::vector<uint32_t> listed_codes;
  std::optional<geometry::Limits> listed_size;

  // Sinks.
  std::optional<Compose> compose;
  bool accepts_other_size = false;
  bool accepts_other_code = false;
  bool accepts_other_field = false;
  int mismatch_error = EPIPE;

  // Sources.
  bool scales = false;
  bool independent = false;
  Size trim;
  uint32_t csc = 0;  // V4L2_SUBDEV_MBUS_CODE_CSC_*
  std::vector<Conversion> conversions;
  std::vector<uint32_t> inputs;  // Never empty if the entity has a sink.

  // What a source offers, and what it starts with, while its sink has the code `input`.
  std::vector<uint32_t> CodesFor(uint32_t input) const;
  uint32_t DefaultCodeFor(uint32_t input) const;
};

}  // namespace v4l2emu::board
