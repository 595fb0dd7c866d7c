#include "emulator/clone/probe_pad.h"

#include <algorithm>

#include "emulator/abi/names.h"
#include "emulator/board/contains.h"
#include "emulator/board/notation.h"
#include "emulator/clone/steps.h"

namespace v4l2emu::clone {
namespace {

using abi::Format;
using board::Contains;
using board::Pad;
using geometry::Limits;

template <class T>
Format With(Format format, T Format::*member, T value) {
  format.*member = value;
  return format;
}

Resize FormatResizer(const PadFile& file, const Format& format) {
  return
      [&file, format](Size size) { return file.TryFormat(With(format, &Format::size, size)).size; };
}

Resize RectResizer(const PadFile& file, uint32_t target) {
  return [&file, target](Size size) { return file.TrySelection(target, Rect::Of(size)).size(); };
}

// Those of `candidates` that the pad returns unchanged.
std::vector<uint32_t> Kept(const PadFile& file, const Format& format, uint32_t Format::*member,
                           const std::vector<uint32_t>& candidates) {
  std::vector<uint32_t> kept;
  for (const uint32_t value : candidates) {
    if (!Contains(kept, value) && file.TryFormat(With(format, member, value)).*member == value)
      kept.push_back(value);
  }
  return kept;
}

std::vector<uint32_t> ThenAll(std::vector<uint32_t> first, const abi::Names& names) {
  for (const abi::Named& entry : names.entries()) first.push_back(entry.value);
  return first;
}

// Empty unless every size that is listed is a single one.
std::vector<Size> DiscreteSizes(const PadFile& file, uint32_t code) {
  std::vector<Size> sizes;
  for (const auto& [least, greatest] : file.Sizes(code)) {
    if (least != greatest) return {};
    sizes.push_back(least);
  }
  return sizes;
}

// Keeps the listed range where it is not the one that the pad takes.
void CompareListedSize(const PadFile& file, uint32_t code, const Limits& taken, Pad& pad) {
  const std::vector<std::pair<Size, Size>> listed = file.Sizes(code);
  if (listed.size() == 1 && listed[0] != std::pair(taken.min, taken.max)) {
    pad.listed_size = Limits{listed[0].first, listed[0].second};
  }
}

void ProbeSizes(const PadFile& file, Pad& pad) {
  const Limits range = ProbeRange(FormatResizer(file, pad.format));
  const std::vector<Size> discrete = DiscreteSizes(file, pad.format.code);
  if (Contains(discrete, range.min) && Contains(discrete, range.max)) {
    pad.discrete_sizes = discrete;
    pad.format.size = discrete[geometry::NearestIndex(pad.format.size, discrete)];
    return;
  }
  pad.size = range;
  pad.format.size = geometry::ClosestSize(pad.format.size, range);
  CompareListedSize(file, pad.format.code, range, pad);
}

// A compose rectangle that can leave the origin lies on a canvas.
std::optional<Size> Canvas(const PadFile& sink) {
  const std::optional<Rect> before = sink.Selection(kTry, V4L2_SEL_TGT_COMPOSE);
  const std::optional<Rect> bounds = sink.Selection(kTry, V4L2_SEL_TGT_COMPOSE_BOUNDS);
  if (!before || !bounds || !Usable(bounds->size()) || *bounds != Rect::Of(bounds->size()))
    return std::nullopt;
  const Rect moved = sink.TrySelection(V4L2_SEL_TGT_COMPOSE, {kMaxDimension, kMaxDimension, 1, 1});
  sink.TrySelection(V4L2_SEL_TGT_COMPOSE, *before);
  return moved.left > 0 || moved.top > 0 ? std::optional(bounds->size()) : std::nullopt;
}

// Makes a CROP_DEFAULT that the board would only report the rectangle to which the crop is reset.
void UseCropDefault(Pad& pad, board::Crop& crop) {
  const auto found = pad.fixed_selections.find(V4L2_SEL_TGT_CROP_DEFAULT);
  const Rect bounds = crop.bounds.value_or(Rect::Of(pad.size.max));
  if (found == pad.fixed_selections.end() || !pad.discrete_sizes.empty() ||
      geometry::Closest(found->second, {crop.limits, bounds}) != found->second) {
    return;
  }
  crop.default_rect = found->second;
  pad.fixed_selections.erase(found);
}

void ProbeIntervals(const PadFile& file, const Format& format, Pad& pad) {
  const std::vector<Fraction> listed = file.Intervals(format);
  if (!listed.empty()) pad.intervals = listed;
}

void ProbeConversions(const PadFile& source, const PadFile& sink, const Format& input, Pad& pad) {
  bool lists_others = false;
  for (const uint32_t code :
       Kept(sink, input, &Format::code, ThenAll(sink.Codes(), abi::kBusCodes))) {
    sink.TryFormat(With(input, &Format::code, code));
    const Format output = source.Format(kTry).value_or(Format{});
    const std::vector<uint32_t> listed = source.Codes();
    std::vector<uint32_t> offers = Kept(source, output, &Format::code, listed);
    if (!Contains(offers, output.code) && abi::kBusCodes.Has(output.code))
      offers.insert(offers.begin(), output.code);
    lists_others |= !listed.empty() && listed != offers;
    if (offers.empty() || offers == std::vector{code}) continue;
    const auto same =
        std::find_if(pad.conversions.begin(), pad.conversions.end(),
                     [&](const board::Conversion& other) { return other.to == offers; });
    (same != pad.conversions.end() ? *same
                                   : pad.conversions.emplace_back(board::Conversion{.to = offers}))
        .from.push_back(code);
  }
  sink.TryFormat(input);
  if (lists_others) pad.listed_codes = source.Codes();
}

std::optional<board::Mode> ProbeMode(const PadFile& file, uint32_t code, Size size,
                                     const board::Sensor& sensor) {
  const Format format = file.TryFormat({code, size});
  const Rect crop = file.Selection(kTry, V4L2_SEL_TGT_CROP).value_or(Rect{});
  if (format.code != code || format.size != size || format.field == V4L2_FIELD_ANY ||
      !board::IsKnown(format) ||
      (sensor.has_selections && (crop.empty() || !sensor.active_area.Contains(crop)))) {
    return std::nullopt;
  }
  return board::Mode{format, {code}, file.Intervals(format), crop};
}

}  // namespace

void ProbeFreePad(const PadFile& file, Pad& pad) {
  const std::optional<Format> initial = file.Format(kTry);
  if (!initial || !board::IsKnown(*initial) || !Usable(initial->size)) return;
  const std::vector<uint32_t> listed = file.Codes();
  const std::vector<uint32_t> codes =
      Kept(file, *initial, &Format::code, ThenAll(listed, abi::kBusCodes));
  const std::vector<uint32_t> fields =
      Kept(file, *initial, &Format::field, ThenAll({}, abi::kFields));
  if (!Contains(codes, initial->code) || fields.empty()) return;
  pad.format = *initial;
  if (!Contains(fields, initial->field)) pad.format.field = fields[0];
  pad.codes = codes;
  if (listed != codes) pad.listed_codes = listed;
  if (Contains(fields, V4L2_FIELD_ANY) || fields.size() + 1 != abi::kFields.entries().size())
    pad.fields = fields;
  ProbeSizes(file, pad);
  ProbeIntervals(file, pad.format, pad);
  file.TryFormat(*initial);
}

bool ProbeFollower(const PadFile& source, const PadFile& sink, Pad& pad) {
  const std::optional<Format> input = sink.Format(kTry);
  if (!input) return false;
  const Resize set_input = FormatResizer(sink, *input);
  const auto output = [&source] { return source.Format(kTry).value_or(Format{}); };
  const Size large = set_input(Limits().max);
  const Size of_large = output().size;
  const Size small = set_input({1, 1});
  const Size of_small = output().size;
  sink.TryFormat(*input);
  if (of_small == of_large && (small != large || of_small != small) && !Canvas(sink)) return false;

  const Format usual = output();
  const Limits taken = ProbeRange(FormatResizer(source, usual));
  CompareListedSize(source, usual.code, taken, pad);
  ProbeIntervals(source, usual, pad);
  pad.independent = false;
  pad.codes.clear();
  pad.scales = taken.min != taken.max;
  const auto lost = [](Size in, Size out) {
    return Size{in.width - out.width, in.height - out.height};
  };
  if (pad.scales) {
    pad.size = ProbeScaler(set_input, FormatResizer(source, usual));
  } else if (!pad.crop && Usable(of_small) && Rect::Of(small).Contains(Rect::Of(of_small)) &&
             lost(small, of_small) == lost(large, of_large)) {
    pad.trim = lost(small, of_small);
  }
  ProbeConversions(source, sink, *input, pad);
  return true;
}

void ProbeStages(const PadFile& file, Pad& pad) {
  const Resize set_format = FormatResizer(file, file.Format(kTry).value_or(Format{}));
  if (pad.compose) {
    pad.compose->canvas = Canvas(file);
    const Limits limits = ProbeScaler(set_format, RectResizer(file, V4L2_SEL_TGT_COMPOSE));
    if (limits.min != limits.max) pad.compose->limits = limits;
  }
  if (!pad.crop) return;
  set_format(Limits().max);
  const Limits range = ProbeRange(RectResizer(file, V4L2_SEL_TGT_CROP));
  if (range.min == range.max) return;
  const auto origin = [&](Size offset) {
    const Rect rect = file.TrySelection(
        V4L2_SEL_TGT_CROP, {static_cast<int32_t>(offset.width), static_cast<int32_t>(offset.height),
                            range.min.width, range.min.height});
    return Size{static_cast<uint32_t>(rect.left), static_cast<uint32_t>(rect.top)};
  };
  pad.crop->limits = {
      .min = range.min, .align = range.align, .offset_align = ProbeRange(origin).align};
  UseCropDefault(pad, *pad.crop);
}

std::optional<board::Sensor> ProbeModes(const PadFile& file) {
  board::Sensor sensor;
  if (const std::optional<Rect> area = file.Selection(kActive, V4L2_SEL_TGT_CROP_BOUNDS)) {
    const Rect least =
        Rect::Of({static_cast<uint32_t>(area->right()), static_cast<uint32_t>(area->bottom())});
    sensor = {
        .has_selections = true,
        .pixel_array = file.Selection(kActive, V4L2_SEL_TGT_NATIVE_SIZE).value_or(least).size(),
        .active_area = *area};
    if (!Usable(sensor.pixel_array) || !Rect::Of(sensor.pixel_array).Contains(*area))
      return std::nullopt;
  } else if (file.Selection(kActive, V4L2_SEL_TGT_CROP)) {
    return std::nullopt;
  }
  const bool timed = file.ActiveInterval().has_value();
  for (const uint32_t code : file.Codes()) {
    const std::vector<Size> sizes = DiscreteSizes(file, code);
    if (sizes.empty()) return std::nullopt;
    for (const Size size : sizes) {
      const std::optional<board::Mode> mode = ProbeMode(file, code, size, sensor);
      if (!mode || mode->intervals.empty() == timed) return std::nullopt;
      const auto same =
          std::find_if(sensor.modes.begin(), sensor.modes.end(), [&](const board::Mode& other) {
            return other.format.size == size && other.crop == mode->crop &&
                   other.intervals == mode->intervals;
          });
      if (same != sensor.modes.end()) {
        same->codes.push_back(code);
      } else {
        sensor.modes.push_back(*mode);
      }
    }
  }
  return sensor.modes.empty() ? std::nullopt : std::optional(sensor);
}

}  // namespace v4l2emu::clone
