// How a plain capture node would configure the sub-devices that feed it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/pipeline/hardware.h"

namespace v4l2emu::pipeline {

// Works on copies of their states, so it serves VIDIOC_TRY_FMT too.
class AutoConfig {
 public:
  // Makes each sink agree with its link. With `wanted`, the source and each scaler also come as
  // close to that size as they can.
  AutoConfig(const Hardware& hardware, size_t node, std::optional<Size> wanted);

  // What reaches the node. Nothing if it is cut off from the sub-devices.
  const std::optional<abi::Format>& format() const { return format_; }

  // The sensor or bridge, or null. The rest describes it.
  subdev::Subdev* source() const { return source_; }
  std::vector<subdev::SizeRange> SourceSizes() const;
  std::vector<Fraction> Intervals() const;  // Never empty.
  void SetInterval(Fraction interval);

  // EBUSY, with nothing changed, if that would disturb another node's stream.
  Result Commit() const;

 private:
  std::optional<abi::Format> Feed(PadRef sink, uint32_t stream);
  void Resize(const subdev::Subdev& subdev, subdev::State& state, PadStream at) const;

  const Hardware& hardware_;
  std::optional<Size> wanted_;
  std::map<subdev::Subdev*, subdev::State> states_;
  std::set<std::pair<size_t, PadStream>> visited_;
  subdev::Subdev* source_ = nullptr;
  PadStream source_at_;
  std::optional<abi::Format> format_;
};

}  // namespace v4l2emu::pipeline
