// How one kind of sub-device negotiates: what it offers, and what it makes of a request.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "emulator/abi/format.h"
#include "emulator/geometry/solver.h"
#include "emulator/subdev/state.h"

namespace v4l2emu::subdev {

struct SizeRange {
  Size min;
  Size max;
};

struct SelectionRequest {
  uint32_t target = 0;
  Rect rect;
  geometry::Rounding rounding;
  bool keep_config = false;
};

// Rules hold no configuration, so the same ones serve TRY and ACTIVE. `at` is always in the state.
class Rules {
 public:
  virtual ~Rules() = default;

  // Gives every stream in the state its defaults.
  virtual void Reset(State& state) const = 0;

  virtual std::vector<uint32_t> Codes(const State& state, PadStream at) const = 0;
  // For one of the codes.
  virtual std::vector<SizeRange> Sizes(const State& state, PadStream at, uint32_t code) const = 0;
  // For one of the codes and sizes. Empty if the pad has no interval.
  virtual std::vector<Fraction> Intervals(PadStream at, uint32_t code, Size size) const = 0;
  // What the driver lists in place of those.
  virtual std::vector<Fraction> ListedIntervals(PadStream at, uint32_t code, Size size) const {
    return Intervals(at, code, size);
  }

  // Whether the stored interval is no more than a wish, which need not be on offer any longer.
  virtual bool IntervalIsApart() const { return false; }

  // Stores the closest legal format, and propagates it.
  virtual void SetFormat(State& state, PadStream at, const abi::Format& request) const = 0;

  // Resets the source streams that take their format from a sink stream.
  virtual void ResetFollowers(State& state, PadStream sink) const = 0;

  // Whether any pad has any selection target.
  virtual bool HasSelections() const = 0;
  // Nothing if the pad lacks the target.
  virtual std::optional<Rect> Selection(const State& state, PadStream at,
                                        uint32_t target) const = 0;
  // Stores the closest legal rectangle of a CROP or COMPOSE target that the pad has.
  virtual void SetSelection(State& state, PadStream at, const SelectionRequest& request) const = 0;

  // Brings the state in line with what lies outside it: a mux's input, controls, a bridge's
  // timings.
  virtual void Refresh(State& state) const = 0;
};

}  // namespace v4l2emu::subdev
