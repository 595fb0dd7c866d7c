// The rules of a block whose pads have formulas. These have the last word at each stage, and the
// later stages follow from what they give.
#pragma once

#include "emulator/board/adjustments.h"
#include "emulator/subdev/block_rules.h"

namespace v4l2emu::subdev {

class AdjustedRules final : public BlockRules {
 public:
  static bool AreNeeded(const board::Entity& entity);

  using BlockRules::BlockRules;

  void Reset(State& state) const override;
  void SetFormat(State& state, PadStream at, const abi::Format& request) const override;
  void ResetFollowers(State& state, PadStream sink) const override;
  void SetSelection(State& state, PadStream at, const SelectionRequest& request) const override;

 private:
  // Each takes a stage that has its usual value, and goes on to the later ones. `old` is the state
  // before the change, and those stages are asked to stay as they were there.
  void AdjustFormat(State& state, const State& old, PadStream at, const abi::Format& asked,
                    board::Cause cause) const;
  void AdjustCrop(State& state, const State& old, PadStream at, const Rect& asked,
                  board::Cause cause) const;
  void AdjustCompose(State& state, const State& old, PadStream sink, const Rect& asked,
                     board::Cause cause) const;
  void AdjustFollowers(State& state, const State& old, PadStream sink, board::Cause cause) const;
};

}  // namespace v4l2emu::subdev
