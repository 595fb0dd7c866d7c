#include "emulator/import/model.h"

#include <linux/media.h>

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "emulator/abi/timings.h"
#include "emulator/board/limits.h"
#include "emulator/board/notation.h"
#include "emulator/board/text.h"

namespace v4l2emu::importer {
namespace {

using board::Link;
using board::PadRef;
using board::Quoted;

std::string Printable(std::string text, size_t max_bytes) {
  std::replace_if(text.begin(), text.end(), absl::ascii_iscntrl, ' ');
  return text.substr(0, max_bytes);
}

void ModelDevice(const Snapshot& snapshot, Draft& draft) {
  const media_device_info info = {};
  const std::map<std::string, size_t> room = {{"driver", sizeof(info.driver)},
                                              {"serial", sizeof(info.serial)}};
  for (const auto& [key, value] : snapshot.device) {
    const size_t bytes = room.contains(key) ? room.at(key) : sizeof(info.model);
    if ((key == "hw_revision" && !board::ParseNumber(value)) ||
        (key == "driver_version" && !board::ParseVersion(value))) {
      draft.notes.push_back(absl::StrFormat("the %s %s cannot be read", key, Quoted(value)));
    } else {
      draft.device[key] = Printable(value, bytes - 1);
    }
  }
}

bool Reaches(const std::vector<std::vector<size_t>>& feeds, size_t from, size_t to) {
  std::set<size_t> seen = {from};
  for (std::vector<size_t> open = {from}; !open.empty();) {
    const size_t entity = open.back();
    open.pop_back();
    for (const size_t next : feeds[entity]) {
      if (seen.insert(next).second) open.push_back(next);
    }
  }
  return seen.contains(to);
}

void ModelLinks(const Snapshot& snapshot, Draft& draft) {
  const auto entity = [&](PadRef ref) -> const SeenEntity& {
    return snapshot.entities[ref.entity];
  };
  std::vector<std::vector<size_t>> feeds(snapshot.entities.size());
  std::set<std::pair<PadRef, PadRef>> ends;
  std::vector<Link> links = snapshot.links;
  std::vector<bool> kept(links.size());
  // Where links form a loop, a disabled one gives way.
  for (const bool enabled : {true, false}) {
    for (size_t i = 0; i < links.size(); ++i) {
      Link& link = links[i];
      if ((link.flags & MEDIA_LNK_FL_IMMUTABLE) != 0)
        link.flags = MEDIA_LNK_FL_IMMUTABLE | MEDIA_LNK_FL_ENABLED;
      if (((link.flags & MEDIA_LNK_FL_ENABLED) != 0) != enabled) continue;
      const char* why = nullptr;
      if (entity(link.source).pads[link.source.pad].sink() ||
          !entity(link.sink).pads[link.sink.pad].sink()) {
        why = "it does not lead from a source to a sink";
      } else if (entity(link.source).video && entity(link.sink).video) {
        why = "it joins two video nodes";
      } else if (Reaches(feeds, link.sink.entity, link.source.entity)) {
        why = "it closes a loop";
      } else if (ends.emplace(link.source, link.sink).second) {
        feeds[link.source.entity].push_back(link.sink.entity);
        kept[i] = true;
      }
      if (why == nullptr) continue;
      draft.notes.push_back(absl::StrFormat("the link from %s:%d to %s:%d is left out: %s",
                                            Quoted(entity(link.source).name), link.source.pad,
                                            Quoted(entity(link.sink).name), link.sink.pad, why));
    }
  }
  for (size_t i = 0; i < links.size(); ++i) {
    if (kept[i]) draft.links.push_back(links[i]);
  }
}

void ModelNode(const SeenEntity& seen, std::set<std::string>& taken, board::Entity& entity,
               Notes& notes) {
  const bool shows_formats = std::any_of(seen.pads.begin(), seen.pads.end(),
                                         [](const SeenPad& pad) { return !pad.streams.empty(); });
  entity.has_node = seen.video || !seen.node.empty() || shows_formats;
  if (seen.node.empty()) return;
  std::string_view digits = seen.node;
  const bool fits = board::Consume(digits, seen.video ? "video" : "v4l-subdev") &&
                    board::ParseNumber(digits).value_or(UINT32_MAX) <= board::kMaxNodeNumber;
  if (fits && taken.insert(seen.node).second) {
    entity.node = seen.node;
    return;
  }
  notes.push_back(absl::StrFormat("%s gets another node than %s, which %s", Quoted(seen.name),
                                  Quoted(seen.node),
                                  fits ? "it shares" : "is not a name that a board can give it"));
}

std::optional<v4l2_dv_timings> Timings(const SeenSignal& seen, Notes& notes) {
  const std::string& name = seen.name;
  const std::optional<v4l2_dv_timings> timings = abi::FindTimings(name);
  if (!timings && !name.empty() && !name.starts_with("0x0")) {
    notes.push_back(absl::StrFormat("a board cannot have the timings %s", Quoted(name)));
  }
  if (timings && (timings->bt.standards != seen.standards || timings->bt.flags != seen.flags)) {
    notes.push_back(absl::StrFormat(
        "the timings %s have the standards and flags of their definition, not the original's",
        name));
  }
  return timings;
}

board::Hdmi ModelHdmi(const SeenTimings& seen, Notes& notes) {
  board::Hdmi hdmi = {.signal = Timings(seen.detected, notes),
                      .edid_loaded = !seen.detected.name.empty()};
  const v4l2_dv_timings vga = abi::FindTimings("640x480p59").value();
  hdmi.timings = Timings(seen.current, notes).value_or(hdmi.signal.value_or(vga));
  // The limits give way where they would exclude the timings that are set.
  const v4l2_bt_timings& bt = hdmi.timings.bt;
  const Size size = {bt.width, bt.height};
  const uint64_t clock = bt.pixelclock;
  hdmi.min = {std::clamp(seen.min.width, 1U, size.width),
              std::clamp(seen.min.height, 1U, size.height)};
  hdmi.max = {std::clamp(seen.max.width, size.width, kMaxDimension),
              std::clamp(seen.max.height, size.height, kMaxDimension)};
  hdmi.min_pixel_clock = std::min(seen.min_pixel_clock, clock);
  hdmi.max_pixel_clock = std::clamp(seen.max_pixel_clock, clock, board::kMaxPixelClock);
  return hdmi;
}

std::optional<board::Analog> ModelAnalog(const SeenPad& source) {
  if (source.streams.empty()) return std::nullopt;
  const Size size = source.streams.begin()->second.format.size;
  if (size == Size{720, 576} || size == Size{720, 288})
    return board::Analog{.signal = V4L2_STD_PAL};
  if (size == Size{720, 480} || size == Size{720, 240})
    return board::Analog{.signal = V4L2_STD_NTSC};
  return std::nullopt;
}

// Pictures start at an entity that nothing feeds, if it has no sink or says that it makes them.
void ModelKind(const SeenEntity& seen, bool fed, board::Entity& entity, Notes& notes) {
  const auto is_sink = [](const SeenPad& pad) { return pad.sink(); };
  const auto source = std::find_if_not(seen.pads.begin(), seen.pads.end(), is_sink);
  if (fed || source == seen.pads.end()) return;
  const bool decoder = seen.function == MEDIA_ENT_F_ATV_DECODER;
  if (seen.timings) {
    entity.hdmi = ModelHdmi(*seen.timings, notes);
    return;
  }
  if (decoder) entity.analog = ModelAnalog(*source);
  if (!entity.analog && (decoder || seen.function == MEDIA_ENT_F_CAM_SENSOR ||
                         std::none_of(seen.pads.begin(), seen.pads.end(), is_sink))) {
    entity.sensor.emplace();
  }
}

bool MakesPictures(const DraftEntity& entity) {
  const std::optional<board::Video>& video = entity.spec.video;
  return entity.spec.generates() || (video && video->output && !video->metadata);
}

}  // namespace

uint32_t FirstSource(const board::Entity& entity) {
  uint32_t pad = 0;
  while (entity.pads.at(pad).sink) ++pad;
  return pad;
}

std::optional<Fraction> ListableInterval(Fraction interval) {
  if (interval.numerator == 0 || interval.denominator == 0) return std::nullopt;
  const double fps = 1 / interval.value();
  if (fps <= board::kMinFps || fps >= board::kMaxFps) return std::nullopt;
  return Fraction::FromFps(fps);
}

Draft Model(const Snapshot& snapshot) {
  Draft draft = {.notes = snapshot.notes};
  ModelDevice(snapshot, draft);
  ModelLinks(snapshot, draft);
  std::set<std::string> nodes;
  for (size_t i = 0; i < snapshot.entities.size(); ++i) {
    const SeenEntity& seen = snapshot.entities[i];
    board::Entity& entity = draft.entities.emplace_back().spec;
    entity = {.name = seen.name.empty() ? " " : Printable(seen.name, board::kMaxEntityName),
              .id = seen.id,
              .function = seen.function,
              .flags = seen.flags,
              .controls = seen.controls,
              .ancillary = seen.ancillary};
    ModelNode(seen, nodes, entity, draft.notes);
    if (seen.video) continue;
    const bool fed = std::any_of(draft.links.begin(), draft.links.end(),
                                 [i](const Link& link) { return link.sink.entity == i; });
    ModelKind(seen, fed, entity, draft.notes);
    if (seen.timings && !entity.hdmi) {
      draft.notes.push_back(Quoted(seen.name) +
                            " has no DV timings here, since it is not where the pictures start");
    }
    // Like the unknown function of the original, this one is printed as "Unknown".
    if (entity.function == 0 && !entity.hdmi) entity.function = MEDIA_ENT_F_VID_IF_BRIDGE;
    ModelPads(snapshot, i, draft);
    if (entity.generates()) ModelHiddenSource(snapshot, i, draft);
  }
  for (size_t i = 0; i < snapshot.entities.size(); ++i) {
    if (snapshot.entities[i].video) ModelVideo(snapshot, i, draft);
  }
  if (std::none_of(draft.entities.begin(), draft.entities.end(), MakesPictures)) {
    draft.notes.emplace_back(
        "nothing makes pictures, so nothing can stream: there is no sensor, decoder or output "
        "node");
  }
  return draft;
}

}  // namespace v4l2emu::importer
