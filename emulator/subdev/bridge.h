// What HDMI and analog bridges share: the picture's size comes from the input, not from S_FMT.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "emulator/subdev/block_rules.h"
#include "emulator/subdev/source.h"
#include "emulator/subdev/subdev.h"

namespace v4l2emu::subdev {

class Bridge : public Source {
 public:
  explicit Bridge(Subdev& subdev);

  // The size of a frame in the timings or standard that is set.
  virtual Size FrameSize() const = 0;

  void BeginFrame(uint64_t frame) override { frame_ = frame; }
  pixels::Picture Capture(PadStream at) const override;
  void FormatSet(PadStream at) override;

 protected:
  Subdev& subdev() const { return subdev_; }
  void RaiseSourceChange();
  // While streaming, the errno that the board gives for `cause`.
  Result CheckIdle(std::string_view cause, int usual, const char* what) const;

 private:
  Subdev& subdev_;
  uint64_t frame_ = 0;
};

class BridgeRules : public BlockRules {
 public:
  BridgeRules(const board::Entity& entity, const Bridge& bridge)
      : BlockRules(entity), bridge_(bridge) {}

  void Reset(State& state) const override;
  void Refresh(State& state) const override;
  std::vector<SizeRange> Sizes(const State& state, PadStream at, uint32_t code) const override;
  void SetFormat(State& state, PadStream at, const abi::Format& request) const override;

 private:
  const Bridge& bridge_;
};

}  // namespace v4l2emu::subdev
