// A video node's crop and compose rectangles.
//
// A capture node crops its source and composes into the buffer. An output node crops the buffer and
// composes onto its display. The rectangles are worked out afresh from what the application last
// set, so they stay legal when the source changes under the node.
#pragma once

#include <cstdint>
#include <optional>

#include "emulator/board/video.h"
#include "emulator/buffers/format.h"
#include "emulator/geometry/solver.h"

namespace v4l2emu::pipeline {

class Selections {
 public:
  // What the application has set. Nothing means the default.
  struct Wishes {
    std::optional<Rect> crop;
    std::optional<Rect> compose;
  };

  // `source` is the size of the picture that reaches a capture node.
  Selections(const board::Video& spec, const buffers::Format& format, Size source,
             const Wishes& wishes);

  // Without a scaler, a capture node's format has the size of its crop rectangle.
  static bool CropSetsFormat(const board::Video& spec) {
    return !spec.output && spec.crop && !spec.compose;
  }

  const Rect& crop() const { return crop_; }
  const Rect& compose() const { return compose_; }
  Rect padded() const;
  // The buffer of a capture node, or what an output node sends.
  Size canvas() const;
  // Whether the scaler has a ratio that takes the crop rectangle into the canvas.
  bool Scalable() const;

  // Nothing for an unknown target.
  std::optional<Rect> Get(uint32_t target) const;
  // The legal rectangle for a request, or nothing if none meets the rounding.
  std::optional<Rect> SolveCrop(const Rect& request, geometry::Rounding rounding) const;
  std::optional<Rect> SolveCompose(Rect request, geometry::Rounding rounding) const;

 private:
  void SetUpCrop(const buffers::Format& format, const std::optional<Rect>& wish);
  void SetUpCompose(const buffers::Format& format, const std::optional<Rect>& wish);
  geometry::Space crop_space() const { return {crop_limits_, crop_bounds_}; }
  geometry::Space compose_space() const { return {compose_limits_, compose_bounds_, crop_.size()}; }

  const board::Video& spec_;
  const pixels::PixelFormat& pixel_;
  uint32_t stride_;
  Size input_;
  std::optional<Size> canvas_;  // Nothing where it follows the compose rectangle.
  geometry::Limits crop_limits_;
  geometry::Limits compose_limits_;
  Rect crop_bounds_;
  Rect crop_default_;
  Rect crop_;
  Rect compose_bounds_;
  Rect compose_default_;
  Rect compose_;
};

}  // namespace v4l2emu::pipeline
