#include "emulator/subdev/bridge.h"

#include <algorithm>

#include "emulator/subdev/stages.h"

namespace v4l2emu::subdev {

Bridge::Bridge(Subdev& subdev) : subdev_(subdev) {
  subdev.events().Offer(V4L2_EVENT_SOURCE_CHANGE);
}

pixels::Picture Bridge::Capture(PadStream at) const {
  const abi::Format& format = subdev_.active().streams.at(at).format;
  return {
      format,
      pixels::Exposure{
          .scene = scene(), .frame = frame_, .array = format.size, .crop = Rect::Of(format.size)}};
}

void Bridge::FormatSet(PadStream at) {
  const board::Entity& spec = subdev_.spec();
  if (!spec.unchecked.everything || spec.pads[at.pad].colorspaces.empty()) return;
  const abi::Format& set = subdev_.active().streams.at(at).format;
  subdev_.ReportFormat(at, {set.code, set.size, set.field, {set.colorimetry.colorspace}});
}

Result Bridge::CheckIdle(std::string_view cause, int usual, const char* what) const {
  if (!subdev_.streaming()) return Ok();
  return Error(subdev_.spec().errors.For(cause, usual), "%s while streaming", what);
}

void Bridge::RaiseSourceChange() {
  v4l2_event event = {.type = V4L2_EVENT_SOURCE_CHANGE};
  event.u.src_change.changes = V4L2_EVENT_SRC_CH_RESOLUTION;
  subdev_.events().Raise(event);
}

void BridgeRules::Reset(State& state) const {
  BlockRules::Reset(state);
  Refresh(state);
}

void BridgeRules::Refresh(State& state) const {
  for (const auto& [at, stream] : state.streams) SetFormat(state, at, abi::Format(stream.format));
}

std::vector<SizeRange> BridgeRules::Sizes(const State& state, PadStream at,
                                          uint32_t /*code*/) const {
  const Size size = state.streams.at(at).format.size;
  return {{size, size}};
}

void BridgeRules::SetFormat(State& state, PadStream at, const abi::Format& request) const {
  StreamState& stream = state.streams.at(at);
  abi::Format wanted = request;
  if (entity().hdmi && entity().hdmi->one_format &&
      std::ranges::count(Codes(state, at), wanted.code) == 0) {
    wanted.code = stream.format.code;
  }
  BlockRules::SetFormat(state, at, wanted);
  if (pad(at).fields.empty()) stream.format.field = pad(at).format.field;
  stream.format.size = bridge_.FrameSize();
  if (V4L2_FIELD_HAS_T_OR_B(stream.format.field)) {
    stream.format.size.height = std::max(stream.format.size.height / 2, 1U);
  }
  if (entity().analog && entity().analog->reports_interval)
    stream.interval = bridge_.FrameInterval();
  stream.crop = DefaultCrop(pad(at), Rect::Of(stream.format.size));
}

}  // namespace v4l2emu::subdev
