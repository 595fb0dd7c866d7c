// What an application sets on a video node: its format, its rectangles and its frame interval.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/buffers/format.h"
#include "emulator/pipeline/hardware.h"
#include "emulator/pipeline/selections.h"

namespace v4l2emu::pipeline {

class AutoConfig;

// Frame sizes. One alone has `min` equal to `max`.
struct SizeRange {
  Size min;
  Size max;
  Size step = {1, 1};

  bool Contains(Size size) const;
};

class NodeConfig {
 public:
  NodeConfig(const Hardware& hardware, size_t entity, const board::Video& spec);

  size_t entity() const { return entity_; }
  const board::Video& spec() const { return spec_; }

  const buffers::Format& format() const { return format_; }
  std::vector<SizeRange> Sizes(const pixels::PixelFormat& pixel) const;
  // The closest format that the node can have.
  buffers::Format Adjust(buffers::Format request) const;
  // Takes a result of Adjust.
  Result SetFormat(const buffers::Format& format);

  Selections selections() const { return SelectionsFor(format_, SourceSize()); }
  // What they would be with another format and source.
  Selections SelectionsFor(const buffers::Format& format, Size source) const;
  // Sets CROP or COMPOSE. With `busy`, a rectangle that would resize the frames gives EBUSY.
  ResultOr<Rect> SetSelection(uint32_t target, const Rect& request, geometry::Rounding rounding,
                              bool busy);

  // Empty where the application sets the interval on the sensor itself.
  std::vector<Fraction> Intervals(Size size) const;
  Fraction Interval() const;
  // Takes the closest of Intervals, which must not be empty. Zero asks for the default.
  Result SetInterval(Fraction request);

  // The sensor or bridge of a plain capture node, or null.
  subdev::Subdev* Source() const;
  // Makes the links of a plain capture node's pipeline agree.
  Result DrivePipeline();
  // Takes the size of a source that has changed its own, after new timings or a new standard.
  Result FollowSource();

 private:
  bool drives() const { return spec_.plain && !spec_.output; }
  bool reshapes() const { return spec_.crop || spec_.compose; }
  AutoConfig PlanFor(Size size) const;
  Size SourceSize() const;
  Size AdjustSize(Size request, const pixels::PixelFormat& pixel) const;
  buffers::Format WithSize(Size size) const;

  const Hardware& hardware_;
  size_t entity_;
  const board::Video& spec_;
  buffers::Format format_;
  Selections::Wishes wishes_;
  Size wished_source_;        // A source of another size drops the crop rectangle.
  Fraction output_interval_;  // Output nodes only.
};

}  // namespace v4l2emu::pipeline
