// The sensors and bridges of a loaded board. proto/source.proto documents the fields.
#pragma once

#include <linux/videodev2.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "emulator/abi/format.h"
#include "emulator/controls/spec.h"
#include "emulator/geometry/geometry.h"
#include "emulator/pixels/picture.h"

namespace v4l2emu::board {

// The controls that a sensor's picture and its timing depend on, in the order of the embedded data.
inline constexpr uint32_t kFrameControls[] = {
    V4L2_CID_EXPOSURE, V4L2_CID_ANALOGUE_GAIN, V4L2_CID_DIGITAL_GAIN,
    V4L2_CID_GAIN,     V4L2_CID_HBLANK,        V4L2_CID_VBLANK,
    V4L2_CID_HFLIP,    V4L2_CID_VFLIP,         V4L2_CID_TEST_PATTERN,
};

struct ModeControl {
  uint32_t id = 0;  // One of the entity's controls.
  controls::Range range;
};

struct Mode {
  abi::Format format;
  std::vector<uint32_t> codes;        // The format's first.
  std::vector<Fraction> intervals;    // Empty in every mode or in none.
  Rect crop;                          // Inside the pixel array.
  std::vector<ModeControl> controls;  // Every mode lists the same ids.
};

struct GainModel {
  double m0 = 0;
  double c0 = 0;
  double m1 = 0;
  double c1 = 0;
};

struct Sensor {
  std::vector<Mode> modes;
  bool has_selections = false;  // The board gave a pixel array.
  Size pixel_array;             // Empty only with neither modes nor selections.
  Rect active_area;
  std::optional<uint32_t> exposure_margin;
  std::optional<GainModel> analogue_gain;
  std::optional<double> white_exposure;
  uint32_t black_level = 0;
  bool linear = false;
  bool flips_change_order = false;
  bool format_resets_mode = false;
  // If not 0, the sensor has modes, the pads source, sink, sink, and the routes 1/0 -> 0/0 (fixed)
  // and 2/0 -> 0/1.
  uint32_t embedded_lines = 0;
  std::vector<pixels::TestPattern> patterns;  // May be shorter than the menu.
};

struct Hdmi {
  std::optional<v4l2_dv_timings> signal;
  v4l2_dv_timings timings = {};
  Size min;
  Size max;
  uint64_t min_pixel_clock = 0;
  uint64_t max_pixel_clock = 0;
  uint32_t edid_blocks = 0;
  bool edid_loaded = false;
  uint64_t max_bit_rate = 0;  // 0: no limit.
};

struct Analog {
  v4l2_std_id signal = 0;  // 0: none.
  v4l2_std_id standard = 0;
  v4l2_std_id supported = 0;
  bool reports_interval = false;
};

}  // namespace v4l2emu::board
