// A sensor at work: its controls set the frame timing and the exposure.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>

#include "emulator/subdev/sensor_formulas.h"
#include "emulator/subdev/sensor_rules.h"
#include "emulator/subdev/source.h"
#include "emulator/subdev/subdev.h"

namespace v4l2emu::subdev {

class Sensor : public Source {
 public:
  Sensor(Subdev& subdev, const SensorRules& rules);

  Fraction FrameInterval() const override;
  void BeginFrame(uint64_t frame) override;
  // A driver applies every control as it starts, as if each had changed.
  void BeginStream() override { Formulas().FollowEveryControl(); }
  void EndStream() override;
  pixels::Picture Capture(PadStream at) const override;
  std::vector<host::Reading> Readings() const override;
  void HoldState() override;
  void ActiveChanged() override;
  void FormatSet(PadStream at) override;
  void FormatTried(PadStream at, const abi::Format& format) override;
  void IntervalSet(PadStream at) override;

 private:
  // A value that a control was given during a frame.
  struct Sample {
    uint64_t frame = 0;
    int64_t value = 0;
  };
  enum class When { kNow, kInThisFrame };

  void ControlChanged(const controls::Control& control);
  void EnterMode(const board::Mode& mode);
  SensorFormulas Formulas(Change change = {}) const {
    return {spec_, rules_, subdev_.active(), subdev_.controls(), change};
  }
  // Adjusts the controls that depend on one whose value has changed.
  void Follow(const controls::Control& control);
  void LimitExposure();
  void SetBlankingFor(Fraction interval);
  void ReportInterval();

  const State& Sent() const { return held_ ? *held_ : subdev_.active(); }
  const StreamState* Image(When when = When::kNow) const;
  std::optional<int64_t> Value(uint32_t id, When when = When::kInThisFrame) const;
  // Nothing unless the sensor has the pixel rate and both blanking controls.
  std::optional<Fraction> TimedInterval(When when) const;
  double Gain() const;
  // The analogue and digital gain.
  double Amplification() const;
  double AnalogueGain(const controls::Control& control, int64_t value) const;
  pixels::TestPattern Pattern() const;
  pixels::Bytes EmbeddedData() const;

  Subdev& subdev_;
  const SensorRules& rules_;
  const board::Sensor& spec_;
  const board::Mode* mode_ = nullptr;
  abi::Format followed_format_;  // The last that the formulas have seen.
  Fraction reported_interval_;
  Fraction
      chosen_interval_;  // Where the interval is apart: the mode's own, until a client sets one.
  std::optional<State> held_;  // What the running stream started with, if ACTIVE has changed since.
  uint64_t frame_ = 0;
  // While streaming, each control's recent values. The first is in effect.
  std::map<uint32_t, std::deque<Sample>> latched_;
};

}  // namespace v4l2emu::subdev
