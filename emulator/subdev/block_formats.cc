// BlockRules: formats, and their way from the sinks to the sources.
#include "emulator/abi/names.h"
#include "emulator/board/contains.h"
#include "emulator/subdev/block_rules.h"
#include "emulator/subdev/flow.h"
#include "emulator/subdev/stages.h"

namespace v4l2emu::subdev {
namespace {

bool KeepsField(const board::Pad& pad, uint32_t field, board::Unchecked unchecked) {
  if (!abi::kFields.Has(field))
    return unchecked.field && !(unchecked.everything && !pad.fields.empty());
  if (!pad.fields.empty()) return board::Contains(pad.fields, field);
  return field != V4L2_FIELD_ANY || unchecked.everything;
}

uint32_t FreeCode(const board::Entity& entity, const board::Pad& pad, uint32_t code) {
  if (pad.codes.empty()) {
    return entity.unchecked.everything ||
                   abi::kBusCodes.Has(abi::DrawnCode(entity.vendor_codes, code))
               ? code
               : pad.format.code;
  }
  if (board::Contains(pad.codes, code)) return code;
  return entity.falls_back_to_first ? pad.codes.front() : pad.format.code;
}

abi::Colorimetry FreeColorimetry(const board::Pad& pad, uint32_t code, abi::Colorimetry request,
                                 board::Unchecked unchecked) {
  auto stated = pad.colorspaces.find(code);
  if (stated == pad.colorspaces.end()) stated = pad.colorspaces.find(0);
  if (stated != pad.colorspaces.end()) request.colorspace = stated->second;
  if (unchecked.everything) return request;
  return Sanitized(request,
                   unchecked.colorimetry ? abi::Colorimetry() : ColorimetryFor(code, pad.format));
}

// The closest format for a pad that follows no other.
abi::Format FreeFormat(const board::Entity& entity, const board::Pad& pad,
                       const abi::Format& request) {
  const board::Unchecked unchecked = entity.unchecked;
  const uint32_t code = FreeCode(entity, pad, request.code);
  return {code, FreeSize(pad, request.size),
          KeepsField(pad, request.field, unchecked) ? request.field : pad.format.field,
          FreeColorimetry(pad, code, request.colorimetry, unchecked),
          unchecked.flags ? request.flags : 0};
}

}  // namespace

void BlockRules::Reset(State& state) const {
  for (auto& [at, stream] : state.streams) {
    const board::Pad& spec = pad(at);
    stream = {.format = spec.format};
    if (!spec.intervals.empty()) stream.interval = spec.intervals.front();
    if (!spec.sink) continue;
    stream.crop = DefaultCrop(spec, Rect::Of(stream.format.size));
    stream.compose = DefaultCompose(spec, stream.crop.size());
  }
  for (const auto& [at, stream] : state.streams) {
    if (!pad(at).sink) ResetSource(state, at);
  }
}

void BlockRules::Refresh(State& state) const {
  for (const auto& [at, stream] : state.streams) {
    if (entity_.mux && Leader(state, at)) ResetSource(state, at);
  }
}

std::vector<uint32_t> BlockRules::Codes(const State& state, PadStream at) const {
  const board::Pad& spec = pad(at);
  if (const std::optional<PadStream> leader = Leader(state, at)) {
    return spec.CodesFor(state.streams.at(*leader).format.code);
  }
  if (!spec.codes.empty()) return spec.codes;
  std::vector<uint32_t> all;
  for (const abi::Named& code : abi::kBusCodes.entries()) all.push_back(code.value);
  return all;
}

std::vector<SizeRange> BlockRules::Sizes(const State& state, PadStream at,
                                         uint32_t /*code*/) const {
  const board::Pad& spec = pad(at);
  const bool free = spec.sink || !Origin(state, at);
  const auto closest = [&](Size request) {
    return free ? FreeSize(spec, request)
                : OutputSize(spec, request, state.streams.at(at).crop.size());
  };
  if (spec.discrete_sizes.empty() || (!free && !spec.scales)) {
    return {{closest({0, 0}), closest({kMaxDimension, kMaxDimension})}};
  }
  std::vector<SizeRange> sizes;
  sizes.reserve(spec.discrete_sizes.size());
  for (const Size size : spec.discrete_sizes) sizes.push_back({size, size});
  return sizes;
}

std::vector<Fraction> BlockRules::Intervals(PadStream at, uint32_t /*code*/, Size /*size*/) const {
  return pad(at).intervals;
}

void BlockRules::SetFormat(State& state, PadStream at, const abi::Format& request) const {
  const board::Pad& spec = pad(at);
  StreamState& stream = state.streams.at(at);
  if (Leader(state, at)) {
    SetSourceCode(state, at, request.code);
    ShiftMosaic(state, at);
  } else {
    stream.format = FreeFormat(entity_, spec, request);
  }
  if (!spec.sink && Origin(state, at)) {
    stream.format.size = OutputSize(spec, request.size, stream.crop.size());
    return;
  }
  stream.crop = ResetCrop(spec, Rect::Of(stream.format.size), stream.crop);
  if (!spec.sink) return;
  stream.compose = DefaultCompose(spec, stream.crop.size());
  ResetFollowers(state, at);
}

std::optional<PadStream> BlockRules::Leader(const State& state, PadStream source) const {
  if (pad(source).sink || pad(source).independent) return std::nullopt;
  std::vector<PadStream> inputs = InputsOf(entity_, state, source);
  // A mux with no input enabled shows its first.
  if (inputs.empty() && entity_.mux && !pad(source).inputs.empty()) {
    inputs = {{pad(source).inputs.front(), 0}};
  }
  for (const PadStream input : inputs) {
    if (state.streams.contains(input)) return input;
  }
  return std::nullopt;
}

std::vector<PadStream> BlockRules::Followers(const State& state, PadStream sink) const {
  std::vector<PadStream> followers;
  for (const auto& [at, stream] : state.streams) {
    if (Leader(state, at) == sink) followers.push_back(at);
  }
  return followers;
}

bool BlockRules::OnCanvas(PadStream sink) const {
  const std::optional<board::Compose>& compose = pad(sink).compose;
  return compose && compose->canvas;
}

std::optional<Rect> BlockRules::Origin(const State& state, PadStream source) const {
  const std::optional<PadStream> leader = Leader(state, source);
  if (!leader) return std::nullopt;
  const Size picture = OnCanvas(*leader) ? pad(*leader).compose->canvas.value()
                                         : state.streams.at(*leader).compose.size();
  Rect origin = Rect::Of(Trimmed(pad(source), picture));
  if (const std::optional<board::Crop>& crop = pad(source).crop; crop && crop->within_sink_crop) {
    origin.left = state.streams.at(*leader).crop.left;
    origin.top = state.streams.at(*leader).crop.top;
  }
  return origin;
}

Rect BlockRules::BeforeCrop(const State& state, PadStream at) const {
  const Rect own = Rect::Of(state.streams.at(at).format.size);
  return pad(at).sink ? own : Origin(state, at).value_or(own);
}

void BlockRules::ResetSource(State& state, PadStream source) const {
  const board::Pad& spec = pad(source);
  StreamState& stream = state.streams.at(source);
  const std::optional<PadStream> leader = Leader(state, source);
  if (leader) SetSourceCode(state, source, state.streams.at(*leader).format.code);
  // A canvas stays the same whatever is composed onto it, so the crops from it do too.
  const bool keeps = leader && OnCanvas(*leader) && spec.crop && !stream.crop.empty();
  stream.crop = keeps ? Closest(stream.crop, CropSpace(spec, BeforeCrop(state, source)))
                      : ResetCrop(spec, BeforeCrop(state, source), stream.crop);
  if (Origin(state, source)) {
    stream.format.size = OutputSize(spec, stream.crop.size(), stream.crop.size());
  }
}

void BlockRules::ResetFollowers(State& state, PadStream sink) const {
  for (const PadStream source : Followers(state, sink)) ResetSource(state, source);
}

void BlockRules::SetSourceCode(State& state, PadStream source, uint32_t code) const {
  const abi::Format& input = state.streams.at(Leader(state, source).value()).format;
  const board::Pad& spec = pad(source);
  if (!board::Contains(spec.CodesFor(input.code), code)) code = spec.DefaultCodeFor(input.code);
  abi::Format& format = state.streams.at(source).format;
  format = {code, format.size, input.field,
            entity_.unchecked.colorimetry ? input.colorimetry : ColorimetryFor(code, input),
            input.flags};
}

}  // namespace v4l2emu::subdev
