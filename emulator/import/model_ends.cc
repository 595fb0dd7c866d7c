// The ends of a pipeline whose formats a dump does not show.
#include <linux/media.h>

#include <algorithm>
#include <set>

#include "emulator/import/model.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::importer {
namespace {

using board::Link;
using board::PadRef;
using pixels::PixelFormat;

// A pad's enabled links, or else all of them.
std::vector<Link> LinksOf(const Draft& draft, PadRef pad) {
  std::vector<Link> links;
  std::copy_if(draft.links.begin(), draft.links.end(), std::back_inserter(links),
               [pad](const Link& link) { return link.source == pad || link.sink == pad; });
  const auto disabled = [](const Link& link) { return (link.flags & MEDIA_LNK_FL_ENABLED) == 0; };
  if (!std::all_of(links.begin(), links.end(), disabled)) std::erase_if(links, disabled);
  return links;
}

// The nearest format beyond a pad's links, looking through entities that show none.
std::optional<abi::Format> NearestFormat(const Snapshot& snapshot, const Draft& draft,
                                         PadRef from) {
  std::vector<PadRef> open = {from};
  std::set<size_t> visited;
  for (size_t done = 0; done < open.size(); ++done) {
    for (const Link& link : LinksOf(draft, open[done])) {
      const bool upstream = link.sink == open[done];
      const PadRef far = upstream ? link.source : link.sink;
      const SeenEntity& entity = snapshot.entities[far.entity];
      const auto& streams = entity.pads[far.pad].streams;
      if (!streams.empty()) return streams.begin()->second.format;
      if (entity.routes || !visited.insert(far.entity).second) continue;
      for (uint32_t i = 0; i < entity.pads.size(); ++i) {
        if (entity.pads[i].sink() != upstream) continue;
        if (!entity.pads[i].streams.empty()) return entity.pads[i].streams.begin()->second.format;
        open.push_back({far.entity, i});
      }
    }
  }
  return std::nullopt;
}

// A dump does not say what its nodes store. For 4:4:4 and deep codes, most convert to a common
// format.
const PixelFormat* PixelFormatFor(uint32_t code, bool metadata) {
  for (const auto fits : {&PixelFormat::FitsExactly, &PixelFormat::Fits}) {
    for (const PixelFormat& format : pixels::PixelFormats()) {
      if (format.metadata() != metadata || format.compressed() || format.memory_planes != 1 ||
          !(format.*fits)(code))
        continue;
      if (format.yuv() && format.group == Size{1, 1}) return nullptr;
      if (format.packing != pixels::Packing::kBitFields) return &format;
    }
  }
  return nullptr;
}

// `sink` is that of the node's link.
void FitNode(const abi::Format& format, board::Video& video, board::Pad& sink) {
  video.metadata = !IsPicture(format);
  const PixelFormat* pixel = PixelFormatFor(format.code, video.metadata);
  if (pixel == nullptr) {
    sink.accepts_other_code = true;
    pixel = video.metadata ? PixelFormatFor(abi::MetadataCodeFor(0), true)
                           : pixels::FindPixelFormat(V4L2_PIX_FMT_YUYV);
  }
  video.default_pixel_format = pixel->fourcc;
  video.default_size = geometry::ClosestSize(format.size, {.align = pixel->align()});
  sink.accepts_other_size |= video.default_size != format.size;
}

// As in a USB camera, whose pictures come from sub-devices that an application cannot open.
bool OnlyNodesDrive(const Snapshot& snapshot, const Draft& draft) {
  bool generates = false;
  for (size_t i = 0; i < draft.entities.size(); ++i) {
    if (!snapshot.entities[i].video && draft.entities[i].spec.has_node) return false;
    generates |= draft.entities[i].spec.generates();
  }
  return generates;
}

}  // namespace

void ModelVideo(const Snapshot& snapshot, size_t index, Draft& draft) {
  DraftEntity& entity = draft.entities[index];
  board::Video& video = entity.spec.video.emplace();
  if (snapshot.entities[index].pads.empty()) return;
  const SeenPad& seen = snapshot.entities[index].pads[0];
  video.output = !seen.sink();
  board::Pad& pad =
      entity.spec.pads.emplace_back(board::Pad{.sink = seen.sink(), .flags = seen.flags});

  if (OnlyNodesDrive(snapshot, draft)) {
    video.plain = true;
    video.default_pixel_format = V4L2_PIX_FMT_YUYV;
    video.default_size = {640, 480};
    entity.comments.emplace_back("Assumed: no sub-device has a node, so this one drives them.");
    return;
  }
  const std::optional<abi::Format> format = NearestFormat(snapshot, draft, {index, 0});
  if (!format) return;
  const PadRef sink = LinksOf(draft, {index, 0})[0].sink;
  FitNode(*format, video, video.output ? draft.entities[sink.entity].spec.pads[sink.pad] : pad);
}

void ModelHiddenSource(const Snapshot& snapshot, size_t index, Draft& draft) {
  DraftEntity& entity = draft.entities[index];
  const uint32_t pad = FirstSource(entity.spec);
  if (entity.spec.pads[pad].has_format) return;
  entity.spec.pads[pad].has_format = true;
  const std::optional<abi::Format> format = NearestFormat(snapshot, draft, {index, pad});
  if (!format || !IsPicture(*format)) return;
  entity.spec.start.push_back({.at = {pad, 0}, .format = format});
  entity.comments.emplace_back("Assumed: it sends the format that the next pad expects.");
}

}  // namespace v4l2emu::importer
