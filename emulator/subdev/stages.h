// The geometry of one pad's stages: where each rectangle may lie, given the stage before it.
#pragma once

#include "emulator/board/pad.h"
#include "emulator/geometry/solver.h"

namespace v4l2emu::subdev {

// `previous` is the picture that the pad crops from. A pad without a crop target passes on as much
// of it as its size limits allow.
geometry::Space CropSpace(const board::Pad& pad, const Rect& previous);
Rect DefaultCrop(const board::Pad& pad, const Rect& previous);
// What a crop becomes when an earlier stage changes.
Rect ResetCrop(const board::Pad& pad, const Rect& previous, const Rect& old);

// For a sink that composes.
geometry::Space ComposeSpace(const board::Pad& pad, Size input);
Rect ComposeBounds(const board::Pad& pad, Size input);
// As close to 1:1 as the pad allows.
Rect DefaultCompose(const board::Pad& pad, Size input);

// The size of a format that no earlier stage dictates.
Size FreeSize(const board::Pad& pad, Size request);
// The size of a source's format, whose crop has the size `input`.
Size OutputSize(const board::Pad& pad, Size request, Size input);

// What is left of a picture after a source pad's trim.
Size Trimmed(const board::Pad& pad, Size input);

}  // namespace v4l2emu::subdev
