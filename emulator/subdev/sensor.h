// A sensor at work: its controls set the frame timing and the exposure.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>

#include "emulator/subdev/sensor_rules.h"
#include "emulator/subdev/source.h"
#include "emulator/subdev/subdev.h"

namespace v4l2emu::subdev {

class Sensor : public Source {
 public:
  Sensor(Subdev& subdev, const SensorRules& rules);

  Fraction FrameInterval() const override;
  void BeginFrame(uint64_t frame) override;
  void EndStream() override { latched_.clear(); }
  pixels::Picture Capture(PadStream at) const override;
  void ActiveChanged() override;
  void FormatSet(PadStream at) override;

 private:
  // A value that a control was given during a frame.
  struct Sample {
    uint64_t frame = 0;
    int64_t value = 0;
  };
  enum class When { kNow, kInThisFrame };

  void ControlChanged(const controls::Control& control);
  void EnterMode(const board::Mode& mode);
  void LimitExposure();
  void SetBlankingFor(Fraction interval);
  void ReportInterval();

  const StreamState* Image() const;
  std::optional<int64_t> Value(uint32_t id, When when = When::kInThisFrame) const;
  // Nothing unless the sensor has the pixel rate and both blanking controls.
  std::optional<Fraction> TimedInterval(When when) const;
  double Gain() const;
  double AnalogueGain(const controls::Control& control, int64_t value) const;
  pixels::TestPattern Pattern() const;
  pixels::Bytes EmbeddedData() const;

  Subdev& subdev_;
  const SensorRules& rules_;
  const board::Sensor& spec_;
  const board::Mode* mode_ = nullptr;
  Fraction reported_interval_;
  uint64_t frame_ = 0;
  // While streaming, each control's recent values. The first is in effect.
  std::map<uint32_t, std::deque<Sample>> latched_;
};

}  // namespace v4l2emu::subdev
