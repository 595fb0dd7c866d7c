#include <linux/media.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "emulator/abi/names.h"
#include "emulator/board/notation.h"
#include "emulator/board/text.h"
#include "emulator/import/write.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::importer {
namespace {

using board::Pad;
using board::Quoted;
using geometry::Limits;

std::vector<std::string> NamesOf(const std::vector<uint32_t>& values, const abi::Names& names) {
  return Each(values, [&](uint32_t value) { return Quoted(names.NameOf(value)); });
}

std::vector<std::string> Codes(const std::vector<uint32_t>& codes) {
  if (codes.size() == abi::kBusCodes.entries().size()) return {Quoted("any")};
  return NamesOf(codes, abi::kBusCodes);
}

Message WriteLimits(const char* name, const Limits& limits) {
  constexpr std::pair<const char*, Size Limits::*> kFields[] = {
      {"min", &Limits::min},
      {"max", &Limits::max},
      {"align", &Limits::align},
      {"offset_align", &Limits::offset_align}};
  Message out(name);
  for (const auto& [field, member] : kFields) {
    if (limits.*member != Limits().*member) out.Text(field, ToString(limits.*member));
  }
  return out;
}

Message WithRatios(Message out, const geometry::Ratios& ratios) {
  if (ratios.max_downscale != 0) out.Raw("max_downscale", absl::StrCat(ratios.max_downscale));
  if (ratios.max_upscale != 0) out.Raw("max_upscale", absl::StrCat(ratios.max_upscale));
  return out;
}

void WriteSizes(const Limits& limits, const std::vector<Size>& discrete, Message& out) {
  out.List("discrete_size", Each(discrete, [](Size size) { return Quoted(ToString(size)); }));
  const Message range = WriteLimits("size", limits);
  if (discrete.empty() && !range.empty()) out.Add(range);
}

void WriteStages(const Pad& pad, Message& out) {
  if (pad.crop) {
    Message crop = WriteLimits("crop", pad.crop->limits);
    if (pad.crop->default_rect) crop.Text("default", ToString(*pad.crop->default_rect));
    if (pad.crop->bounds) crop.Text("bounds", ToString(*pad.crop->bounds));
    out.Add(crop.Flag("hide_bounds", pad.crop->hide_bounds).Flag("keep", pad.crop->keep));
  }
  if (pad.compose) {
    const Limits& limits = pad.compose->limits;
    Message compose = WithRatios(WriteLimits("compose", limits), limits.horizontal);
    if (pad.compose->canvas) compose.Text("canvas", ToString(*pad.compose->canvas));
    out.Add(compose.Flag("hide_bounds", pad.compose->hide_bounds));
  }
  if (pad.scales) out.Add(WithRatios(Message("scale"), pad.size.horizontal));
  if (pad.trim != Size{}) out.Text("trim", ToString(pad.trim));
  for (const board::Conversion& conversion : pad.conversions) {
    out.Add(
        Message("convert").List("from", Codes(conversion.from)).List("to", Codes(conversion.to)));
  }
}

void WriteReports(const Pad& pad, Message& out) {
  out.List(
      "fixed_selection", Each(pad.fixed_selections, [](const auto& entry) {
        return Quoted(abi::kSelectionTargets.NameOf(entry.first) + ":" + ToString(entry.second));
      }));
  out.List("listed_code", NamesOf(pad.listed_codes, abi::kBusCodes));
  if (pad.listed_size) out.Add(WriteLimits("listed_size", *pad.listed_size));
}

void WriteFormats(const Pad& pad, const board::Entity& entity, Message& out) {
  if (pad.format.code != 0) out.Text("format", board::FormatText(pad.format));
  out.List("code", Codes(pad.codes));
  WriteSizes(pad.size, pad.discrete_sizes, out);
  out.List("field", NamesOf(pad.fields, abi::kFields)).List("fps", Rates(pad.intervals));
  const auto sinks = std::count_if(entity.pads.begin(), entity.pads.end(),
                                   [](const Pad& other) { return other.sink; });
  if (sinks > 1)
    out.List("input", Each(pad.inputs, [](uint32_t input) { return std::to_string(input); }));
  // Otherwise it would follow a sink, or a sensor's crop.
  const bool could_follow =
      sinks != 0 || (pad.crop && entity.sensor && entity.sensor->has_selections);
  out.Flag("independent", pad.independent && could_follow);
  WriteStages(pad, out);
  WriteReports(pad, out);
  std::vector<std::string> accepted;
  if (pad.sink && pad.accepts_other_size) accepted.push_back(Quoted("size"));
  if (pad.sink && pad.accepts_other_code) accepted.push_back(Quoted("code"));
  out.List("accept_mismatch", accepted);
}

}  // namespace

std::vector<std::string> Rates(const std::vector<Fraction>& intervals) {
  return Each(intervals,
              [](Fraction interval) { return absl::StrFormat("%.8g", 1 / interval.value()); });
}

Message WritePad(const Pad& pad, const board::Entity& entity) {
  Message out(pad.sink ? "sink" : "source");
  if (pad.has_format) WriteFormats(pad, entity, out);
  out.Flag("no_format", !pad.has_format);
  const bool must_connect = (pad.flags & MEDIA_PAD_FL_MUST_CONNECT) != 0;
  if (must_connect != entity.video.has_value())
    out.Raw("must_connect", must_connect ? "true" : "false");
  out.Number("flags", pad.flags & ~uint32_t{MEDIA_PAD_FL_SINK | MEDIA_PAD_FL_SOURCE |
                                            MEDIA_PAD_FL_MUST_CONNECT});
  return Message("pad").Add(out);
}

Message WriteSensor(const board::Sensor& sensor) {
  Message out("sensor");
  if (sensor.has_selections) {
    out.Text("pixel_array", ToString(sensor.pixel_array))
        .Text("active_area", ToString(sensor.active_area));
  }
  for (const board::Mode& mode : sensor.modes) {
    Message text("mode");
    text.Text("format", board::FormatText(mode.format));
    text.List("code", Codes({mode.codes.begin() + 1, mode.codes.end()}))
        .List("fps", Rates(mode.intervals));
    if (sensor.has_selections) text.Text("crop", ToString(mode.crop));
    out.Add(text);
  }
  return out;
}

Message WriteVideo(const board::Video& video, bool has_pad) {
  const auto name = [](uint32_t fourcc) { return pixels::FindPixelFormat(fourcc)->name; };
  Message out(video.output ? "output" : "capture");
  out.Flag("no_pad", !has_pad)
      .Flag("plain", video.plain)
      .Flag("metadata", video.metadata)
      .Flag("multiplanar", video.multiplanar);
  if (video.default_pixel_format != 0) {
    out.Text("format", name(video.default_pixel_format) + "/" + ToString(video.default_size));
  }
  out.List("pixel_format",
           Each(video.pixel_formats, [&](uint32_t fourcc) { return Quoted(name(fourcc)); }));
  WriteSizes(video.size, video.discrete_sizes, out);
  if (video.compose) out.Add(WriteLimits("compose", video.compose->limits));
  out.Flag("hide_size_align", video.hide_size_align).Number("stride_align", video.stride_align, 1U);
  out.Flag("fixed_stride", video.fixed_stride).Flag("no_selection", video.no_selection);
  if (!video.card.empty()) out.Text("card", video.card);
  return out;
}

}  // namespace v4l2emu::importer
