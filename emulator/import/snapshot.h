// What a media device shows at one moment: all that `media-ctl -p` prints, and its controls.
#pragma once

#include <linux/media.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "emulator/board/board.h"

namespace v4l2emu::importer {

// Sentences about what is missing from the input, or what a board cannot reproduce.
using Notes = std::vector<std::string>;

struct SeenStream {
  abi::Format format;
  std::optional<Fraction> interval;
  std::map<uint32_t, Rect> selections;  // By V4L2_SEL_TGT_*.

  std::optional<Rect> Selection(uint32_t target) const {
    const auto found = selections.find(target);
    return found != selections.end() ? std::optional(found->second) : std::nullopt;
  }
};

struct SeenPad {
  uint32_t flags = 0;  // MEDIA_PAD_FL_*
  std::map<uint32_t, SeenStream> streams;

  bool sink() const { return (flags & MEDIA_PAD_FL_SINK) != 0; }
};

struct SeenSignal {
  std::string name;        // Such as "1280x720p60"; empty if there is none.
  uint32_t standards = 0;  // V4L2_DV_BT_STD_*
  uint32_t flags = 0;      // V4L2_DV_FL_*
};

struct SeenTimings {
  Size min;
  Size max;
  uint64_t min_pixel_clock = 0;
  uint64_t max_pixel_clock = 0;
  SeenSignal detected;
  SeenSignal current;
};

struct SeenEntity {
  uint32_t id = 0;
  std::string name;
  bool video = false;
  uint32_t function = 0;  // 0: not known.
  uint32_t flags = 0;
  std::string node;  // Without "/dev/".
  std::vector<SeenPad> pads;
  std::optional<std::vector<board::Route>> routes;
  std::optional<SeenTimings> timings;
  std::vector<controls::Spec> controls;
  std::vector<size_t> ancillary;
};

struct Snapshot {
  // A board's `device` fields by name, as far as they are known.
  std::map<std::string, std::string> device;
  std::vector<SeenEntity> entities;  // By rising id.
  std::vector<board::Link> links;    // Between pads that exist.
  Notes notes;
};

}  // namespace v4l2emu::importer
