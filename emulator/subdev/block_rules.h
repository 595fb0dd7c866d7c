// The specification's rules for a processing block: five stages, each of which resets those after
// it.
#pragma once

#include <optional>
#include <vector>

#include "emulator/board/board.h"
#include "emulator/subdev/rules.h"

namespace v4l2emu::subdev {

class BlockRules : public Rules {
 public:
  explicit BlockRules(const board::Entity& entity) : entity_(entity) {}

  void Reset(State& state) const override;
  void Refresh(State& state) const override;

  std::vector<uint32_t> Codes(const State& state, PadStream at) const override;
  std::vector<SizeRange> Sizes(const State& state, PadStream at, uint32_t code) const override;
  std::vector<Fraction> Intervals(PadStream at, uint32_t code, Size size) const override;
  void SetFormat(State& state, PadStream at, const abi::Format& request) const override;
  void ResetFollowers(State& state, PadStream sink) const override;

  bool HasSelections() const override;
  std::optional<Rect> Selection(const State& state, PadStream at, uint32_t target) const override;
  void SetSelection(State& state, PadStream at, const SelectionRequest& request) const override;

 protected:
  const board::Entity& entity() const { return entity_; }
  const board::Pad& pad(PadStream at) const { return entity_.pads[at.pad]; }

  // The picture that a source pad crops from. Nothing if the pad's format is free.
  virtual std::optional<Rect> Origin(const State& state, PadStream source) const;
  // The sink whose format a source follows, if there is one.
  std::optional<PadStream> Leader(const State& state, PadStream source) const;
  std::vector<PadStream> Followers(const State& state, PadStream sink) const;
  // The picture that a pad's crop refers to.
  Rect BeforeCrop(const State& state, PadStream at) const;

 private:
  bool OnCanvas(PadStream sink) const;

  void ResetSource(State& state, PadStream source) const;
  void SetSourceCode(State& state, PadStream source, uint32_t code) const;

  // For a crop with `full_width`.
  SelectionRequest WholeLines(const State& state, PadStream at,
                              const SelectionRequest& request) const;
  void ShiftMosaic(State& state, PadStream source) const;

  void SetCrop(State& state, PadStream at, const SelectionRequest& request) const;
  void SetCompose(State& state, PadStream sink, const SelectionRequest& request) const;
  // A source without a crop target takes all that reaches it, even under KEEP_CONFIG.
  void PassThroughAbsentCrops(State& state, const std::vector<PadStream>& sources) const;
  // For KEEP_CONFIG: whether the later stages stay legal if this one takes another size.
  bool CropMayBe(const State& state, PadStream at, const std::vector<PadStream>& followers,
                 Size size) const;
  bool ComposeMayBe(const State& state, const std::vector<PadStream>& followers, Size size) const;

  const board::Entity& entity_;
};

}  // namespace v4l2emu::subdev
