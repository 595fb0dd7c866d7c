// How a video node's driver adjusts a format, beyond its list and its limits.
#include "emulator/board/node_formats.h"
#include "emulator/board/read.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::board {
namespace {

constexpr abi::Named kRoundings[] = {{"half_down", static_cast<uint32_t>(SizeRounding::kHalfDown)},
                                     {"half_up", static_cast<uint32_t>(SizeRounding::kHalfUp)},
                                     {"down", static_cast<uint32_t>(SizeRounding::kDown)},
                                     {"up", static_cast<uint32_t>(SizeRounding::kUp)}};

// It may name formats that the node lacks, since a board may shorten the list of its base.
std::vector<uint32_t> FormatsOfRule(const Field& field, const Video& video) {
  const std::vector<uint32_t> formats =
      field.Distinct("pixel_format", [&](const Field& item) -> std::optional<uint32_t> {
        const std::optional<std::string> name = item.Text();
        const pixels::PixelFormat* format = name ? FindNodeFormat(video, *name) : nullptr;
        if (format != nullptr) return format->fourcc;
        if (name) item.Fault("unknown pixel format %s", Quoted(*name));
        return std::nullopt;
      });
  return field["pixel_format"] ? formats : video.pixel_formats;
}

void ReadRule(const Field& field, Video& video) {
  for (const uint32_t fourcc : FormatsOfRule(field, video)) {
    PixelRules& rules = video.pixel_rules[fourcc];
    if (field["size"]) rules.size = ReadSizeLimits(field["size"]);
    rules.stride_align =
        field["stride_align"].Unsigned(rules.stride_align, 1, pixels::kMaxStrideAlign);
    for (const uint32_t code : field.Codes("code")) rules.codes.push_back(code);
    rules.only_listed = field["only_listed"].Flag(rules.only_listed);
    if (field["block"]) rules.block = field["block"].AsSize();
  }
}

}  // namespace

std::optional<abi::Colorimetry> ReadColorimetry(const Field& field, const std::string& keys) {
  // A code of metadata brings no colorspace of its own.
  const absl::StatusOr<abi::Format> format = ParseFormat("META_8/1x1 " + keys);
  if (format.ok() && IsKnown(*format)) return format->colorimetry;
  field.Fault("%s is not like \"colorspace:srgb xfer:srgb ycbcr:601 quantization:lim-range\"",
              Quoted(keys));
  return std::nullopt;
}

void ReadPixelRules(const Field& field, Video& video) {
  for (const Field& rule : field.All("special", pixels::PixelFormats().size()))
    ReadRule(rule, video);
  video.rounding = static_cast<SizeRounding>(
      field["rounding"].Name(abi::Names(kRoundings), "rounding").value_or(0));
  video.fields = field.Names("field", abi::kFields, "field order");
  if (field["listed_size"]) video.listed_size = ReadSizeLimits(field["listed_size"]);
  if (const std::optional<std::string> keys = field["colorimetry"].Text()) {
    video.colorimetry = ReadColorimetry(field["colorimetry"], *keys);
  }
  video.spare_line = field["spare_line"].Unsigned(0, 1, pixels::kMaxStrideAlign);
}

}  // namespace v4l2emu::board
