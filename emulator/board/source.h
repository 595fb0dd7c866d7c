// The sensors and bridges of a loaded board. proto/source.proto documents the fields.
#pragma once

#include <linux/videodev2.h>

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "emulator/abi/format.h"
#include "emulator/board/formula.h"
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

struct ControlFormula {
  uint32_t id = 0;
  std::vector<Definition> parts;  // Of "min", "max", "step" and "default", in this order.
  std::optional<Formula> value;
  bool on_format = false;
  bool on_interval = false;
  std::vector<uint32_t> on_controls;

  // What becomes of `range`, which need not be valid. It is also left in `values`.
  controls::Range RangeFrom(controls::Range range, Values& values) const;
};

// What a control's name stands for in a formula: its value, or an integer menu's item.
int64_t FormulaValue(const controls::Spec& control, int64_t value);

struct Mode {
  abi::Format format;
  std::vector<uint32_t> codes;        // The format's first.
  std::vector<Fraction> intervals;    // Empty in every mode or in none.
  Rect crop;                          // Inside the pixel array.
  std::vector<ModeControl> controls;  // Every mode lists the same ids.
  std::vector<Definition> lets;       // All of the sensor's.
  std::optional<Rect> reported_crop;
  std::vector<Fraction> listed_intervals;
};

struct GainModel {
  double m0 = 0;
  double c0 = 0;
  double m1 = 0;
  double c1 = 0;
  double decibels = 0;  // If not 0, the others are.
};

enum class UnknownCode { kNearest, kFirst, kLast };

struct Sensor {
  std::vector<Mode> modes;
  size_t initial_mode = 0;
  bool has_selections = false;  // The board gave a pixel array.
  Size pixel_array;             // Empty only with neither modes nor selections.
  Rect active_area;
  std::optional<uint32_t> exposure_margin;
  std::optional<GainModel> analogue_gain;
  std::optional<double> white_exposure;
  uint32_t black_level = 0;
  bool linear = false;
  std::shared_ptr<const pixels::Optics> optics;  // Null: it is ideal.
  bool flips_change_order = false;
  bool format_resets_mode = false;
  // If not 0, the sensor has modes, the pads source, sink, sink, and the routes 1/0 -> 0/0 (fixed)
  // and 2/0 -> 0/1.
  uint32_t embedded_lines = 0;
  std::vector<pixels::TestPattern> patterns;  // May be shorter than the menu.

  // The rest needs modes.
  std::map<uint32_t, abi::Colorimetry> colorimetry;  // By code; 0 stands for all the others.
  UnknownCode unknown_code = UnknownCode::kNearest;
  bool stores_mode_only = false;
  bool flips_wait_for_format = false;
  bool sees_tried_controls = false;
  bool try_starts_active = false;
  std::optional<abi::Format> try_format;
  bool try_crop_is_active = false;
  std::optional<Rect> try_crop;
  std::vector<Definition> lets;
  std::map<std::string, uint32_t> control_ids;  // By the names that formulas use.
  std::vector<ControlFormula> formulas;         // Each after those that it follows.
  std::vector<Definition> adjust_crop;
  std::vector<Definition> adjust_size;
  std::vector<Definition> report_crop;

  const Mode* InitialMode() const { return modes.empty() ? nullptr : &modes[initial_mode]; }
  // What formulas can use, but for the controls.
  Values ValuesFor(const Mode& mode, const abi::Format& format) const;
  abi::Colorimetry ColorimetryOf(const Mode& mode, uint32_t code) const;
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
  bool one_format = false;
  bool measures_totals = false;
};

struct Analog {
  v4l2_std_id signal = 0;  // 0: none.
  v4l2_std_id standard = 0;
  v4l2_std_id supported = 0;
  bool reports_interval = false;
};

}  // namespace v4l2emu::board
