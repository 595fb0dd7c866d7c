#include <algorithm>
#include <memory>
#include <utility>

#include "emulator/board/limits.h"
#include "emulator/board/node_formats.h"
#include "emulator/board/read.h"
#include "emulator/board/read_adjustments.h"
#include "emulator/board/read_vendor.h"
#include "emulator/board/text.h"
#include "emulator/isp/layouts/layout.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::board {
namespace {

enum IoMode : uint32_t { kMmap, kUserptr, kDmabuf, kReadWrite };
constexpr abi::Named kIoModes[] = {
    {"mmap", kMmap}, {"userptr", kUserptr}, {"dmabuf", kDmabuf}, {"read_write", kReadWrite}};

constexpr size_t kMaxName = sizeof(v4l2_capability::card) - 1;

std::optional<uint32_t> ReadPixelFormat(const Field& field, std::string_view name,
                                        const Video& video) {
  const pixels::PixelFormat* format = FindNodeFormat(video, Trimmed(name));
  if (format == nullptr) {
    // What is nearest to a macro's name, such as RGB24, is some other format.
    const std::string hint =
        Trimmed(name).size() > 4
            ? R"(; write its four characters, such as "RGB3" for RGB24 or "MJPG" for MJPEG)"
            : Suggestion(name, NamesIn(pixels::PixelFormats()));
    field.Fault("unknown pixel format %s%s", Quoted(name), hint);
  } else if (const char* why = PixelFormatFault(*format, video)) {
    field.Fault("%s %s", format->name, why);
  } else {
    return format->fourcc;
  }
  return std::nullopt;
}

std::vector<uint32_t> ReadPixelFormats(const Field& field, const Video& video) {
  std::vector<uint32_t> formats = field.Distinct("pixel_format", [&](const Field& item) {
    const std::optional<std::string> name = item.Text();
    return name ? ReadPixelFormat(item, *name, video) : std::nullopt;
  });
  if (!formats.empty()) return formats;
  for (const auto& format : video.vendor_formats) {
    const Field item = field["vendor_format"];
    if (ReadPixelFormat(item, format->name, video)) formats.push_back(format->fourcc);
  }
  for (const pixels::PixelFormat& format : pixels::PixelFormats()) {
    if (!format.compressed() && !Contains(formats, format.fourcc) &&
        PixelFormatFault(format, video) == nullptr)
      formats.push_back(format.fourcc);
  }
  return formats;
}

void ReadOpaque(const Field& field, Video& video) {
  const auto opaque = [&](uint32_t fourcc) { return IsOpaque(*FindNodeFormat(video, fourcc)); };
  video.opaque = std::ranges::any_of(video.pixel_formats, opaque);
  if (!video.opaque) return;
  if (!std::ranges::all_of(video.pixel_formats, opaque))
    field["pixel_format"].Fault("parameters and statistics share no node with line-based metadata");
  field.Forbid({"format", "size", "discrete_size", "code", "fps"}, "for parameters or statistics");
}

std::vector<uint32_t> ReadCodes(const Field& field, const Video& video) {
  if (video.plain) field.Forbid({"code"}, "on a plain node, which converts any code");
  std::vector<uint32_t> codes = field.Codes("code");
  for (const uint32_t code : codes) {
    const auto fits = [&](uint32_t f) { return FindNodeFormat(video, f)->FitsExactly(code); };
    if (std::any_of(video.pixel_formats.begin(), video.pixel_formats.end(), fits)) continue;
    field["code"].Fault("the node has no conventional pixel format for %s",
                        abi::kBusCodes.NameOf(code));
  }
  return codes;
}

void ReadDefaultFormat(const Field& field, Video& video) {
  video.default_size = geometry::LegalSize(kDefaultSize, video.size, video.discrete_sizes);
  const std::optional<std::string> text = field.Text();
  if (!text) return;
  const size_t slash = text->find('/');
  const size_t colon = text->find(':', slash);
  const size_t keys = colon == std::string::npos ? colon : text->rfind(' ', colon);
  const std::optional<Size> size =
      slash >= keys ? std::nullopt : ParseSize(text->substr(slash + 1, keys - slash - 1));
  if (!size) return field.Fault("%s is not a format like \"YUYV/640x480\"", Quoted(*text));
  if (keys != std::string::npos) {
    video.default_colorimetry = ReadColorimetry(field, text->substr(keys + 1));
  }
  CheckLegalSize(field, *size, video.size, video.discrete_sizes);
  const std::optional<uint32_t> fourcc = ReadPixelFormat(field, text->substr(0, slash), video);
  if (!fourcc) return;
  if (!Contains(video.pixel_formats, *fourcc)) {
    field.Fault("the default pixel format is not among the node's `pixel_format`s");
  }
  video.default_pixel_format = *fourcc;
  video.default_size = *size;
}

void ReadSelections(const Field& field, Video& video) {
  video.no_selection = field["no_selection"].Flag();
  if (video.metadata) {
    field.Forbid({"crop", "compose", "padding", "plain", "multiplanar"}, "on a metadata node");
  } else if (video.no_selection) {
    field.Forbid({"crop", "compose", "padding"}, "beside no_selection");
  } else if (!video.discrete_sizes.empty()) {
    field.Forbid({"crop", "compose"}, "beside discrete_size; give a range in `size`");
  }
  if (!video.output) field["compose"].Forbid({"canvas"}, "on a capture node: it is the buffer");
  field["crop"].Forbid({"keep_config", "full_width", "within_sink_crop"}, "on a video node");
  video.crop = ReadCrop(field["crop"], video.output ? video.size.max : geometry::Limits().max);
  video.compose = ReadCompose(field["compose"]);
  if (video.compose && !video.output &&
      Larger(video.compose->limits.min, video.size.max) != video.size.max) {
    field["compose"].Fault("nothing can meet these limits: the largest buffer is %s",
                           ToString(video.size.max));
  }
  video.padding = field["padding"].AsSize().value_or(video.padding);
  if (video.output) field.Forbid({"scaler", "weaves"}, "on an output node");
  if (field["scaler"] && !video.crop && !video.compose) {
    video.scaler = {field["scaler"]["min"].AsSize().value_or(Size{1, 1}),
                    field["scaler"]["start_align"].Unsigned(1, 1, pixels::kMaxStrideAlign)};
  }
}

void ReadBuffers(const Field& field, Video& video) {
  const std::vector<uint32_t> modes = field.Names("io_mode", abi::Names(kIoModes), "I/O mode");
  if (!modes.empty()) {
    video.io = {Contains(modes, kMmap), Contains(modes, kUserptr), Contains(modes, kDmabuf),
                Contains(modes, kReadWrite)};
  }
  video.stride_align = field["stride_align"].Unsigned(1, 1, pixels::kMaxStrideAlign);
  video.fixed_stride = field["fixed_stride"].Flag();
  video.min_queued_buffers = field["min_queued_buffers"].Unsigned(0, 0, VIDEO_MAX_FRAME - 1);
  video.min_buffers = field["min_buffers"].Unsigned(
      video.min_queued_buffers + 1, std::max(video.min_queued_buffers, 1U), VIDEO_MAX_FRAME);
  if (field["max_buffers"])
    video.max_buffers =
        field["max_buffers"].Unsigned(VIDEO_MAX_FRAME, video.min_buffers, VIDEO_MAX_FRAME);
}

std::shared_ptr<const Video> ReadMetadataType(const Field& field, const Video& pictures) {
  if (!field["metadata_format"]) return nullptr;
  if (pictures.output || pictures.plain || pictures.metadata) {
    field.Forbid({"metadata_format"}, "on a plain, an output or a metadata node");
    return nullptr;
  }
  Video video = {.metadata = true,
                 .default_size = geometry::ClosestSize(kDefaultSize, pictures.size),
                 .size = pictures.size,
                 .stride_align = pictures.stride_align,
                 .intervals = pictures.intervals,
                 .min_queued_buffers = pictures.min_queued_buffers,
                 .min_buffers = pictures.min_buffers,
                 .io = pictures.io,
                 .fixed_stride = pictures.fixed_stride,
                 .spare_line = pictures.spare_line,
                 .early_payload = pictures.early_payload};
  video.pixel_formats = field.Distinct("metadata_format", [&](const Field& item) {
    const std::optional<std::string> text = item.Text();
    return text ? ReadPixelFormat(item, text->substr(0, text->find('/')), video) : std::nullopt;
  });
  if (video.pixel_formats.empty()) return nullptr;
  video.default_pixel_format = video.pixel_formats.front();
  if (field["metadata_format"].Text().value_or("").find('/') != std::string::npos) {
    ReadDefaultFormat(field["metadata_format"], video);
  }
  return std::make_shared<const Video>(std::move(video));
}

}  // namespace

const char* PixelFormatFault(const pixels::PixelFormat& format, const Video& video) {
  if (format.metadata() && !video.metadata) return "needs `metadata: true`";
  if (!format.metadata() && video.metadata) return "is not a metadata format";
  if (IsOpaque(format) && video.output != (isp::FindParameterLayout(format.fourcc) != nullptr))
    return video.output ? "holds statistics, which need a capture node"
                        : "holds parameters, which need an output node";
  if (format.memory_planes > 1 && !video.multiplanar) return "needs `multiplanar: true`";
  if (format.compressed() && video.output) return "is compressed, which only a capture node can be";
  return nullptr;
}

Video ReadVideo(const Field& field, const std::string& entity_name) {
  Video video = {.output = field.name() == "output",
                 .plain = field["plain"].Flag(),
                 .multiplanar = field["multiplanar"].Flag(),
                 .metadata = field["metadata"].Flag()};
  video.vendor_formats = ReadVendorFormats(field);
  video.pixel_formats = ReadPixelFormats(field, video);
  ReadOpaque(field, video);
  video.codes = ReadCodes(field, video);
  ReadSizes(field, video.size, video.discrete_sizes);
  ReadDefaultFormat(field["format"], video);
  ReadPixelRules(field, video);
  ReadSelections(field, video);
  ReadBuffers(field, video);
  if (!video.output) field.Forbid({"fps"}, "on a capture node, whose source sets the rate");
  video.intervals = field.Intervals("fps");
  if (video.intervals.empty()) video.intervals = {{1, 30}};
  video.connector = field["connector"].Text(kMaxName).value_or(entity_name.substr(0, kMaxName));
  video.card = field["card"].Text(kMaxName).value_or("");
  video.driver = field["driver"].Text(sizeof(v4l2_capability::driver) - 1).value_or("");
  video.weaves = field["weaves"].Flag();
  video.forward_events = field["forward_events"].Flag();
  video.io_mc = !video.plain && !field["no_io_mc"].Flag();
  video.tight_layout = field["tight_layout"].Flag();
  video.own_capabilities = field["own_capabilities"].Flag();
  if (video.plain || video.metadata) field.Forbid({"adjust_format"}, "on a plain or metadata node");
  field["adjust_format"].Forbid({"code"}, "on a video node");
  video.adjust_format = ReadFormatFormulas(field["adjust_format"]);
  video.hide_size_align = field["hide_size_align"].Flag();
  video.validate_when_idle = field["validate_when_idle"].Flag();
  video.match_colorimetry = field["match_colorimetry"].Flag();
  video.early_payload = field["early_payload"].Flag();
  video.as_metadata = ReadMetadataType(field, video);
  return video;
}

}  // namespace v4l2emu::board
