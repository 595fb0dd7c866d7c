// The formulas with which a pad or a video node departs from the usual rules. proto/pad.proto lists
// the names that they can use.
#pragma once

#include <cstdint>
#include <span>

#include "emulator/abi/format.h"
#include "emulator/board/formula.h"
#include "emulator/geometry/geometry.h"

namespace v4l2emu::board {

enum class Cause { kPowerOn, kRequest, kSinkFormat, kRectangle };

struct FormatChange {
  Cause cause = Cause::kRequest;
  abi::Format asked;  // Unless it is a request, the same as `old`.
  abi::Format old;
  abi::Format sink;      // The one that a source follows.
  bool offered = false;  // The pad has the code that was asked for.
};

struct RectChange {
  Rect asked;
  Rect bounds;
  uint32_t code = 0;  // Of the pad's format.
};

// `usual` is what the usual rules give. The result is always one that a picture can have.
abi::Format Adjusted(std::span<const Definition> formulas, abi::Format usual,
                     const FormatChange& change);
Rect Adjusted(std::span<const Definition> formulas, Rect usual, const RectChange& change);

// What the formulas can use, and what they can set.
Values FormatValues(const abi::Format& usual, const FormatChange& change);
Values RectValues(const Rect& usual, const RectChange& change);
inline constexpr const char* kAdjustableInFormat[] = {"code", "width", "height",      "colorspace",
                                                      "xfer", "ycbcr", "quantization"};
inline constexpr const char* kAdjustableInRect[] = {"width", "height", "left", "top"};

}  // namespace v4l2emu::board
