// How a sensor negotiates: by modes, with flips that move the Bayer order, and with embedded data.
#pragma once

#include <optional>
#include <vector>

#include "emulator/controls/handler.h"
#include "emulator/subdev/block_rules.h"

namespace v4l2emu::subdev {

class SensorRules : public BlockRules {
 public:
  SensorRules(const board::Entity& entity, const controls::Handler& controls, const State& active);

  void Reset(State& state) const override;
  void Refresh(State& state) const override;

  std::vector<uint32_t> Codes(const State& state, PadStream at) const override;
  std::vector<SizeRange> Sizes(const State& state, PadStream at, uint32_t code) const override;
  std::vector<Fraction> Intervals(PadStream at, uint32_t code, Size size) const override;
  std::vector<Fraction> ListedIntervals(PadStream at, uint32_t code, Size size) const override;
  void SetFormat(State& state, PadStream at, const abi::Format& request) const override;

  bool HasSelections() const override;
  std::optional<Rect> Selection(const State& state, PadStream at, uint32_t target) const override;
  void SetSelection(State& state, PadStream at, const SelectionRequest& request) const override;

  // The stream that carries the picture.
  PadStream image() const { return image_; }
  // Null if the sensor has no modes, or the picture's route is off.
  const board::Mode* ModeOf(const State& state) const;
  const board::Mode& NearestMode(uint32_t unflipped_code, Size size) const;
  // The part of the pixel array that a stream shows.
  Rect Window(const State& state, PadStream at) const;
  // Between the board's codes and those on the bus, in either direction.
  uint32_t Flip(uint32_t code) const;
  // The code of the pixels on a stream, which the flips may have changed since the format was set.
  uint32_t SentCode(const State& state, PadStream at) const;
  // What formulas can use, in a state that has a mode.
  board::Values ValuesFor(const State& state) const;
  // It is, where formulas set the blanking.
  bool IntervalIsApart() const override;

 private:
  std::optional<Rect> Origin(const State& state, PadStream source) const override;

  bool HasModes(PadStream at) const { return at == image_ && !sensor_.modes.empty(); }
  // Whether the stream's format is dictated by the picture's.
  bool FollowsImage(PadStream at) const { return at != image_ && sensor_.embedded_lines != 0; }
  // The value that the driver goes by.
  int64_t Seen(const controls::Control& control) const {
    return sensor_.sees_tried_controls ? control.tried_value() : control.value();
  }
  // As in State: those that the driver goes by, or else those that act on the pixels.
  uint32_t Flips(bool seen = true) const;
  std::vector<uint32_t> UnflippedCodes(const State& state) const;
  uint32_t ClosestUnflippedCode(const State& state, uint32_t request) const;

  void SetMode(State& state, uint32_t unflipped_code, const abi::Format& request) const;
  Rect Adjust(const State& state, const std::vector<board::Definition>& formulas,
              const Rect& rect) const;
  void UpdateEmbeddedData(State& state) const;

  const board::Sensor& sensor_;
  const controls::Handler& controls_;
  const State& active_;
  PadStream image_;
};

}  // namespace v4l2emu::subdev
