#include "emulator/subdev/stages.h"

namespace v4l2emu::subdev {

geometry::Space CropSpace(const board::Pad& pad, const Rect& previous) {
  static const geometry::Limits kNone;
  if (pad.crop) return {pad.crop->limits, pad.crop->bounds.value_or(previous)};
  return {pad.sink || pad.scales ? kNone : pad.size, previous};
}

Rect DefaultCrop(const board::Pad& pad, const Rect& previous) {
  const geometry::Space space = CropSpace(pad, previous);
  return Closest(pad.crop ? pad.crop->default_rect.value_or(space.bounds) : previous, space);
}

Rect ResetCrop(const board::Pad& pad, const Rect& previous, const Rect& old) {
  if (pad.crop && pad.crop->keep && !old.empty()) return Closest(old, CropSpace(pad, previous));
  return DefaultCrop(pad, previous);
}

geometry::Space ComposeSpace(const board::Pad& pad, Size input) {
  const board::Compose& compose = pad.compose.value();
  return {compose.limits, Rect::Of(compose.canvas.value_or(compose.limits.max)), input};
}

Rect ComposeBounds(const board::Pad& pad, Size input) {
  const geometry::Space space = ComposeSpace(pad, input);
  return pad.compose.value().canvas ? space.bounds : Closest(space.bounds, space);
}

Rect DefaultCompose(const board::Pad& pad, Size input) {
  return pad.compose ? Closest(Rect::Of(input), ComposeSpace(pad, input)) : Rect::Of(input);
}

Size FreeSize(const board::Pad& pad, Size request) {
  return geometry::LegalSize(request, pad.size, pad.discrete_sizes);
}

Size OutputSize(const board::Pad& pad, Size request, Size input) {
  if (!pad.scales) return input;
  if (!pad.discrete_sizes.empty()) return FreeSize(pad, request);
  return geometry::ClosestSize(request, pad.size, input);
}

Size Trimmed(const board::Pad& pad, Size input) {
  const auto less = [](uint32_t length, uint32_t lost) {
    return length > lost ? length - lost : 1;
  };
  return {less(input.width, pad.trim.width), less(input.height, pad.trim.height)};
}

}  // namespace v4l2emu::subdev
