// The ACTIVE state of a sensor with one pad. It is the only thing that `clone --active` changes.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>

#include "emulator/clone/pad_file.h"
#include "emulator/controls/spec.h"

namespace v4l2emu::clone {

struct ControlState {
  controls::Range range;
  int64_t value = 0;
};
using ControlStates = std::map<uint32_t, ControlState>;

class ActiveSensor {
 public:
  // Notes the state, for Restore.
  ActiveSensor(const Node& node, std::span<const controls::Spec> controls);

  const PadFile& pad() const { return pad_; }
  // Those that hold one number, and do not change by themselves.
  ControlStates Controls() const;
  bool IsWritable(uint32_t id) const;

  // Gives zeros if the driver refuses.
  abi::Format SetFormat(const abi::Format& request) const;
  // Does nothing unless the control is writable.
  void Set(uint32_t id, int64_t value) const;
  // Bit 0 is the horizontal flip.
  void SetFlips(uint32_t flips) const;

  // Returns whether the format, the crop, the interval and the writable controls are as they were.
  bool Restore() const;

 private:
  std::optional<ControlState> Read(const controls::Spec& control) const;
  void RestoreFormat() const;

  const Node& node_;
  PadFile pad_;
  std::map<uint32_t, controls::Spec> specs_;
  std::optional<abi::Format> format_;
  std::optional<Rect> crop_;
  std::optional<Fraction> interval_;
  ControlStates controls_;
};

}  // namespace v4l2emu::clone
