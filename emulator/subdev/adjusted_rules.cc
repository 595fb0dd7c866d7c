#include "emulator/subdev/adjusted_rules.h"

#include <algorithm>

#include "emulator/board/contains.h"
#include "emulator/subdev/stages.h"

namespace v4l2emu::subdev {

using board::Cause;

bool AdjustedRules::AreNeeded(const board::Entity& entity) {
  return std::ranges::any_of(entity.pads, [](const board::Pad& pad) {
    return pad.opaque || !pad.adjust_format.empty() || !pad.adjust_crop.empty() ||
           !pad.adjust_compose.empty();
  });
}

void AdjustedRules::Reset(State& state) const {
  BlockRules::Reset(state);
  const State usual = state;
  for (const auto& [at, stream] : usual.streams) {
    if (!pad(at).opaque && !Leader(state, at))
      AdjustFormat(state, usual, at, stream.format, Cause::kPowerOn);
  }
}

void AdjustedRules::SetFormat(State& state, PadStream at, const abi::Format& request) const {
  if (pad(at).opaque) return;
  const State old = state;
  BlockRules::SetFormat(state, at, request);
  AdjustFormat(state, old, at, request, Cause::kRequest);
}

void AdjustedRules::ResetFollowers(State& state, PadStream sink) const {
  AdjustFollowers(state, State(state), sink, Cause::kSinkFormat);
}

void AdjustedRules::SetSelection(State& state, PadStream at,
                                 const SelectionRequest& request) const {
  if (pad(at).fixed_selections.contains(request.target)) return;
  const State old = state;
  BlockRules::SetSelection(state, at, {request.target, request.rect, request.rounding});
  if (request.target == V4L2_SEL_TGT_CROP) {
    AdjustCrop(state, old, at, request.rect, Cause::kRectangle);
  } else {
    AdjustCompose(state, old, at, request.rect, Cause::kRectangle);
  }
}

void AdjustedRules::AdjustFormat(State& state, const State& old, PadStream at,
                                 const abi::Format& asked, Cause cause) const {
  StreamState& stream = state.streams.at(at);
  const std::optional<PadStream> leader = Leader(state, at);
  stream.format = board::Adjusted(pad(at).adjust_format, stream.format,
                                  {cause, asked, old.streams.at(at).format,
                                   leader ? state.streams.at(*leader).format : abi::Format(),
                                   board::Contains(Codes(state, at), asked.code)});
  if (leader) return;
  stream.crop = ResetCrop(pad(at), Rect::Of(stream.format.size), old.streams.at(at).crop);
  AdjustCrop(state, old, at, old.streams.at(at).crop,
             cause == Cause::kRequest ? Cause::kSinkFormat : cause);
}

void AdjustedRules::AdjustCrop(State& state, const State& old, PadStream at, const Rect& asked,
                               Cause cause) const {
  const board::Pad& spec = pad(at);
  StreamState& stream = state.streams.at(at);
  stream.crop =
      board::Adjusted(spec.adjust_crop, stream.crop,
                      {asked, CropSpace(spec, BeforeCrop(state, at)).bounds, stream.format.code});
  if (spec.sink) {
    stream.compose = DefaultCompose(spec, stream.crop.size());
    AdjustCompose(state, old, at, old.streams.at(at).compose, cause);
  } else if (Leader(state, at)) {
    stream.format.size = OutputSize(spec, stream.crop.size(), stream.crop.size());
    AdjustFormat(state, old, at, old.streams.at(at).format, cause);
  }
}

void AdjustedRules::AdjustCompose(State& state, const State& old, PadStream sink, const Rect& asked,
                                  Cause cause) const {
  StreamState& stream = state.streams.at(sink);
  stream.compose = board::Adjusted(pad(sink).adjust_compose, stream.compose,
                                   {asked, Rect::Of(stream.crop.size()), stream.format.code});
  AdjustFollowers(state, old, sink, cause);
}

void AdjustedRules::AdjustFollowers(State& state, const State& old, PadStream sink,
                                    Cause cause) const {
  const std::vector<PadStream> sources = Followers(state, sink);
  for (const PadStream source : sources) state.streams.at(source) = old.streams.at(source);
  BlockRules::ResetFollowers(state, sink);
  for (const PadStream source : sources)
    AdjustCrop(state, old, source, old.streams.at(source).crop, cause);
}

}  // namespace v4l2emu::subdev
