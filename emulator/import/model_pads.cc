#include <linux/media.h>

#include <algorithm>
#include <cstdlib>
#include <tuple>

#include "absl/strings/str_format.h"
#include "emulator/abi/bus_code.h"
#include "emulator/abi/names.h"
#include "emulator/board/limits.h"
#include "emulator/board/routes.h"
#include "emulator/board/text.h"
#include "emulator/import/model.h"

namespace v4l2emu::importer {
namespace {

using board::Pad;
using board::PadStream;

constexpr uint32_t kUsualRates[] = {15, 30, 60};

bool Storable(const Rect& rect) {
  return std::max<int64_t>({std::llabs(rect.left), std::llabs(rect.top), rect.width,
                            rect.height}) <= kMaxDimension;
}

Size AfterCrop(const SeenStream& stream) {
  return stream.Selection(V4L2_SEL_TGT_CROP).value_or(Rect::Of(stream.format.size)).size();
}

Size AfterCompose(const SeenStream& stream) {
  return stream.Selection(V4L2_SEL_TGT_COMPOSE).value_or(Rect::Of(AfterCrop(stream))).size();
}

class PadModeller {
 public:
  PadModeller(const Snapshot& snapshot, size_t index, Draft& draft)
      : snapshot_(snapshot),
        seen_(snapshot.entities[index]),
        index_(index),
        draft_(draft),
        entity_(draft.entities[index].spec) {}

  void Run() {
    for (const SeenPad& pad : seen_.pads) {
      entity_.pads.push_back({.sink = pad.sink(),
                              .flags = pad.flags,
                              .has_format = seen_.routes || !pad.streams.empty()});
    }
    AddRouting();
    // A source refers to its sink's stages, so the sinks go first.
    for (const bool sinks : {true, false}) {
      for (uint32_t i = 0; i < entity_.pads.size(); ++i) {
        if (entity_.pads[i].sink != sinks) continue;
        if (!sinks) Connect(i);
        AddStreams(i);
      }
    }
  }

 private:
  void Note(const std::string& what) {
    draft_.notes.push_back(board::Quoted(seen_.name) + ": " + what);
  }

  void AddRouting() {
    if (!seen_.routes) return;
    board::Routing routing;
    for (board::Route route : *seen_.routes) {
      route.fixed &= entity_.generates();
      const std::string why = board::RouteFault(route, entity_, routing);
      if (why.empty()) {
        routing.routes.push_back(route);
      } else {
        Note(why + ", so it is left out");
      }
    }
    const auto sinks = std::count_if(entity_.pads.begin(), entity_.pads.end(),
                                     [](const Pad& pad) { return pad.sink; });
    if (!routing.routes.empty() ||
        (!entity_.generates() && sinks != 0 && sinks != std::ssize(entity_.pads))) {
      entity_.routing = routing;
    }
  }

  const SeenStream* Stream(PadStream at) const {
    const auto& streams = seen_.pads[at.pad].streams;
    return streams.contains(at.stream) ? &streams.at(at.stream) : nullptr;
  }

  bool Carries(uint32_t pad, bool pictures) const {
    const SeenStream* stream = Stream({pad, 0});
    return stream == nullptr || IsPicture(stream->format) == pictures;
  }

  // Parameters come from an application, and no output waits for them.
  bool TakesParameters(uint32_t sink) const {
    return !Carries(sink, true) &&
           std::any_of(draft_.links.begin(), draft_.links.end(), [&](const board::Link& link) {
             return link.sink == board::PadRef{index_, sink} &&
                    snapshot_.entities[link.source.entity].video;
           });
  }

  std::vector<uint32_t> Sinks(bool pictures) const {
    std::vector<uint32_t> sinks;
    for (uint32_t i = 0; i < entity_.pads.size(); ++i) {
      if (entity_.pads[i].sink && Carries(i, pictures) && !TakesParameters(i)) sinks.push_back(i);
    }
    return sinks;
  }

  // The sinks with the same kind of data, the likeliest first. Statistics are made from pictures.
  std::vector<uint32_t> Inputs(uint32_t source) const {
    const SeenStream* own = Stream({source, 0});
    std::vector<uint32_t> inputs = Sinks(Carries(source, true));
    if (inputs.empty()) inputs = Sinks(true);
    const auto likelihood = [&](uint32_t pad) {
      const SeenStream* stream = Stream({pad, 0});
      const bool linked =
          std::any_of(draft_.links.begin(), draft_.links.end(), [&](const board::Link& link) {
            return link.sink == board::PadRef{index_, pad} &&
                   (link.flags & MEDIA_LNK_FL_ENABLED) != 0;
          });
      return std::tuple(stream != nullptr, linked,
                        stream && own && AfterCompose(*stream) == own->format.size);
    };
    std::stable_sort(inputs.begin(), inputs.end(),
                     [&](uint32_t a, uint32_t b) { return likelihood(a) > likelihood(b); });
    return inputs;
  }

  // A source follows its sink, as most do, but can then be set to anything.
  void Connect(uint32_t source) {
    Pad& pad = entity_.pads[source];
    if (entity_.generates() || !pad.has_format) return;
    if (!entity_.routing) {
      pad.inputs = Inputs(source);
      pad.independent =
          pad.inputs.empty() || !entity_.pads[pad.inputs[0]].has_format || !Carries(source, true);
    }
    if (pad.independent) return;
    pad.scales = true;
    for (const abi::Named& code : abi::kBusCodes.entries()) pad.codes.push_back(code.value);
  }

  // What the bounds of a stream's crop are unless the board says otherwise.
  std::optional<Rect> BeforeCrop(PadStream at, const SeenStream& stream) const {
    const Pad& pad = entity_.pads[at.pad];
    if (!pad.scales) return Rect::Of(stream.format.size);
    PadStream input = {pad.inputs.empty() ? 0 : pad.inputs[0], 0};
    if (entity_.routing) {
      for (const board::Route& route : entity_.routing->routes) {
        if (route.active && route.source == at) input = route.sink;
      }
    }
    if (Stream(input) == nullptr) return std::nullopt;
    return Rect::Of(AfterCompose(*Stream(input)));
  }

  void AddStreams(uint32_t index) {
    Pad& pad = entity_.pads[index];
    for (const auto& [number, stream] : seen_.pads[index].streams) {
      board::Start start = {.at = {index, number}, .format = stream.format};
      if (!board::HasStream(entity_, start.at)) {
        Note(absl::StrFormat("no route creates stream %d of pad %d, so it is left out", number,
                             index));
        continue;
      }
      if (stream.format.size.width > board::kMaxMetadataWidth) {
        start.format->size.width = board::kMaxMetadataWidth;
        Note(absl::StrFormat("the lines of pad %d are cut to %d", index, board::kMaxMetadataWidth));
      }
      std::map<uint32_t, Rect> rest = stream.selections;
      AddCrop(stream, pad, start, rest);
      AddCompose(stream, pad, start, rest);
      AddInterval(stream, pad, start);
      if (pad.crop) rest.erase(V4L2_SEL_TGT_CROP);
      if (pad.compose) rest.erase(V4L2_SEL_TGT_COMPOSE);
      pad.fixed_selections.merge(rest);
      entity_.start.push_back(start);
    }
    NoteGainedStages(index);
  }

  // Stages belong to a pad, so each of its streams has those that any one shows.
  void NoteGainedStages(uint32_t index) {
    const Pad& pad = entity_.pads[index];
    for (const board::Start& start : entity_.start) {
      const auto gains = [&](const char* stage) {
        Note(absl::StrFormat("stream %d of pad %d gains a %s rectangle, since another has one",
                             start.at.stream, index, stage));
      };
      if (start.at.pad != index) continue;
      if (pad.crop && !start.crop) gains("crop");
      if (pad.compose && !start.compose) gains("compose");
    }
  }

  // These two take out of `rest` the targets that the stage gives.
  void AddCrop(const SeenStream& stream, Pad& pad, board::Start& start,
               std::map<uint32_t, Rect>& rest) const {
    const std::optional<Rect> crop = stream.Selection(V4L2_SEL_TGT_CROP);
    if (!crop || !Storable(*crop) || pad.fixed_selections.contains(V4L2_SEL_TGT_CROP)) return;
    start.crop = crop;
    board::Crop& stage = pad.crop ? *pad.crop : pad.crop.emplace();
    const std::optional<Rect> bounds = stream.Selection(V4L2_SEL_TGT_CROP_BOUNDS);
    stage.hide_bounds = !bounds;
    if (bounds && bounds != BeforeCrop(start.at, stream)) {
      if (bounds->empty() || !Storable(*bounds)) return;
      stage.bounds = stage.bounds.value_or(*bounds);
    }
    rest.erase(V4L2_SEL_TGT_CROP_BOUNDS);
  }

  static void AddCompose(const SeenStream& stream, Pad& pad, board::Start& start,
                         std::map<uint32_t, Rect>& rest) {
    const std::optional<Rect> compose = stream.Selection(V4L2_SEL_TGT_COMPOSE);
    if (!pad.sink || !compose || !Storable(*compose) ||
        pad.fixed_selections.contains(V4L2_SEL_TGT_COMPOSE))
      return;
    start.compose = compose;
    board::Compose& stage = pad.compose ? *pad.compose : pad.compose.emplace();
    const std::optional<Rect> bounds = stream.Selection(V4L2_SEL_TGT_COMPOSE_BOUNDS);
    stage.hide_bounds = !bounds;
    if (!bounds || bounds->empty() || !Storable(*bounds) || *bounds != Rect::Of(bounds->size()))
      return;
    if (bounds->size() == AfterCrop(stream)) {
      stage.limits.horizontal.max_upscale = stage.limits.vertical.max_upscale = 1;
    } else {
      stage.limits.max = bounds->size();
    }
    rest.erase(V4L2_SEL_TGT_COMPOSE_BOUNDS);
  }

  void AddInterval(const SeenStream& stream, Pad& pad, board::Start& start) {
    if (!stream.interval) return;
    if (entity_.analog) {
      entity_.analog->reports_interval = true;
      return;
    }
    const Fraction interval = *stream.interval;
    const std::optional<Fraction> listed = ListableInterval(interval);
    if (!listed || entity_.hdmi) {
      return Note(absl::StrFormat("the interval %s of pad %d is left out", ToString(interval),
                                  start.at.pad));
    }
    start.interval = interval;
    if (!pad.intervals.empty()) return;
    pad.intervals = {*listed};
    for (const uint32_t rate : kUsualRates) {
      if (Fraction{1, rate} != pad.intervals[0]) pad.intervals.push_back({1, rate});
    }
  }

  const Snapshot& snapshot_;
  const SeenEntity& seen_;
  const size_t index_;
  Draft& draft_;
  board::Entity& entity_;
};

}  // namespace

bool IsPicture(const abi::Format& format) {
  const abi::CodeFamily family = abi::TraitsOf(format.code).family;
  if (family == abi::CodeFamily::kMetadata || Rect::Of(format.size).empty() ||
      format.size.width > kMaxDimension)
    return false;
  return family != abi::CodeFamily::kOther || format.size.height > board::kMaxMetadataLines;
}

void ModelPads(const Snapshot& snapshot, size_t index, Draft& draft) {
  PadModeller(snapshot, index, draft).Run();
}

}  // namespace v4l2emu::importer
