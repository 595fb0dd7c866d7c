#include <linux/media.h>

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "emulator/abi/text.h"
#include "emulator/board/contains.h"
#include "emulator/board/read.h"
#include "emulator/board/text.h"
#include "emulator/clone/steps.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::clone {
namespace {

using board::Contains;
using board::Video;

constexpr uint32_t kProbedWidths = 64;

// The members that the single- and multi-planar formats share.
struct Frame {
  uint32_t fourcc = 0;
  Size size;
  uint32_t stride = 0;
};

class VideoFile {
 public:
  VideoFile(const Node& node, const Video& video) : node_(node), multiplanar_(video.multiplanar) {
    if (video.metadata) {
      type_ = video.output ? V4L2_BUF_TYPE_META_OUTPUT : V4L2_BUF_TYPE_META_CAPTURE;
    } else if (video.multiplanar) {
      type_ = video.output ? V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE : V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
    } else {
      type_ = video.output ? V4L2_BUF_TYPE_VIDEO_OUTPUT : V4L2_BUF_TYPE_VIDEO_CAPTURE;
    }
  }

  Frame Current() const { return Exchange(VIDIOC_G_FMT, {}); }
  Frame Try(const Frame& frame) const { return Exchange(VIDIOC_TRY_FMT, frame); }

  std::vector<uint32_t> Formats() const {
    std::vector<uint32_t> formats;
    v4l2_fmtdesc request = {.type = type_};
    for (; request.index < kMaxEnumerated && node_.Call(VIDIOC_ENUM_FMT, request);
         ++request.index) {
      if (!Contains(formats, request.pixelformat)) formats.push_back(request.pixelformat);
    }
    return formats;
  }

  // Fills in the discrete sizes, and says whether there is a continuous range instead.
  bool Sizes(uint32_t fourcc, std::vector<Size>& sizes) const {
    v4l2_frmsizeenum request = {.pixel_format = fourcc};
    for (; request.index < kMaxEnumerated && node_.Call(VIDIOC_ENUM_FRAMESIZES, request);
         ++request.index) {
      if (request.type != V4L2_FRMSIZE_TYPE_DISCRETE)
        return request.type == V4L2_FRMSIZE_TYPE_CONTINUOUS;
      const Size size = {request.discrete.width, request.discrete.height};
      if (Usable(size) && !Contains(sizes, size)) sizes.push_back(size);
    }
    return false;
  }

  std::vector<Fraction> Intervals(const Frame& frame) const {
    std::vector<Fraction> intervals;
    v4l2_frmivalenum request = {
        .pixel_format = frame.fourcc, .width = frame.size.width, .height = frame.size.height};
    for (; request.index < kMaxEnumerated && node_.Call(VIDIOC_ENUM_FRAMEINTERVALS, request);
         ++request.index) {
      AddInterval(abi::FromKernel(request.discrete), intervals);
    }
    return intervals;
  }

  bool HasSelections() const {
    v4l2_selection request = {.type = type_, .target = V4L2_SEL_TGT_CROP};
    return node_.ioctl(VIDIOC_G_SELECTION, &request) != ENOTTY;
  }

 private:
  Frame Exchange(unsigned long request, const Frame& frame) const {
    v4l2_format format = {.type = type_};
    // Both structs start with the width, the height and the pixel format.
    format.fmt.pix.width = frame.size.width;
    format.fmt.pix.height = frame.size.height;
    format.fmt.pix.pixelformat = frame.fourcc;
    if (multiplanar_) {
      format.fmt.pix_mp.plane_fmt[0].bytesperline = frame.stride;
    } else {
      format.fmt.pix.bytesperline = frame.stride;
    }
    if (!node_.Call(request, format)) return {};
    return {format.fmt.pix.pixelformat,
            {format.fmt.pix.width, format.fmt.pix.height},
            multiplanar_ ? uint32_t{format.fmt.pix_mp.plane_fmt[0].bytesperline}
                         : format.fmt.pix.bytesperline};
  }

  const Node& node_;
  bool multiplanar_;
  uint32_t type_ = 0;
};

void ProbeKind(const v4l2_capability& capability, Video& video) {
  const auto has = [&](uint32_t bits) { return (capability.device_caps & bits) != 0; };
  video = {.output = video.output};
  video.multiplanar =
      has(V4L2_CAP_VIDEO_CAPTURE_MPLANE | V4L2_CAP_VIDEO_OUTPUT_MPLANE | V4L2_CAP_VIDEO_M2M_MPLANE);
  video.metadata = !video.multiplanar &&
                   !has(V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_OUTPUT | V4L2_CAP_VIDEO_M2M);
  video.plain = !video.metadata && !has(V4L2_CAP_IO_MC);
  video.card = abi::TextOf(capability.card);
}

// Returns those that a board cannot have.
std::string ProbeFormats(const VideoFile& file, Video& video) {
  std::string others;
  for (const uint32_t fourcc : file.Formats()) {
    const pixels::PixelFormat* format = pixels::FindPixelFormat(fourcc);
    if (format != nullptr && board::PixelFormatFault(*format, video) == nullptr) {
      video.pixel_formats.push_back(fourcc);
    } else {
      others += " " + board::Quoted(abi::FourccName(fourcc));
    }
  }
  return others;
}

void ProbeStride(const VideoFile& file, Frame frame, Video& video) {
  const pixels::PixelFormat& format = *pixels::FindPixelFormat(frame.fourcc);
  // A few widths may give the same strides under two alignments.
  std::vector<Frame> frames;
  for (Size size = video.size.min; frames.size() < kProbedWidths;
       size.width += video.size.align.width)
    frames.push_back(file.Try({frame.fourcc, size}));
  for (uint32_t align = 1; align <= pixels::kMaxStrideAlign; align *= 2) {
    const auto gives = [&](const Frame& other) {
      return LayOut(format, other.size, align)[0].bytesperline == other.stride;
    };
    if (!std::all_of(frames.begin(), frames.end(), gives)) continue;
    video.stride_align = align;
    break;
  }
  frame = frames[0];
  frame.stride += pixels::kMaxStrideAlign;
  video.fixed_stride = !format.compressed() && file.Try(frame).stride == frames[0].stride;
}

void ProbeSizes(const VideoFile& file, Frame frame, Video& video) {
  if (!Contains(video.pixel_formats, frame.fourcc)) frame.fourcc = video.pixel_formats[0];
  const bool continuous = file.Sizes(frame.fourcc, video.discrete_sizes);
  video.size = ProbeRange([&](Size size) { return file.Try({frame.fourcc, size}).size; });
  video.hide_size_align = continuous && video.size.align != Size{1, 1};
  video.default_pixel_format = frame.fourcc;
  video.default_size = geometry::LegalSize(frame.size, video.size, video.discrete_sizes);
  ProbeStride(file, frame, video);
}

bool IsColour(const abi::CodeTraits& traits) {
  return traits.family == abi::CodeFamily::kRgb || traits.family == abi::CodeFamily::kYuv;
}

// Only STREAMON would tell a node that converts from one that is not set up yet. Many convert
// between colour formats, and hardly any from or to raw data.
void AssumeConversion(uint32_t fourcc, size_t index, importer::Draft& draft) {
  const pixels::PixelFormat& pixel = *pixels::FindPixelFormat(fourcc);
  for (const board::Link& link : draft.links) {
    if (link.sink.entity != index || (link.flags & MEDIA_LNK_FL_ENABLED) == 0) continue;
    for (const board::Start& start : draft.entities[link.source.entity].spec.start) {
      if (start.at.pad != link.source.pad || !start.format) continue;
      const uint32_t code = start.format->code;
      if (pixel.Fits(code) || !IsColour(pixel.samples) || !IsColour(abi::TraitsOf(code))) continue;
      draft.entities[index].spec.pads[link.sink.pad].accepts_other_code = true;
      draft.entities[index].comments = {
          "Assumed: it converts, since its format is not its link's."};
    }
  }
}

// A board's plain node has its source's sizes, unless it composes.
void KeepSizeRange(const std::string& name, Video& video, importer::Notes& notes) {
  if (video.output || !video.discrete_sizes.empty() || video.size.min == video.size.max) return;
  video.compose.emplace();
  if (std::exchange(video.no_selection, false))
    notes.push_back(board::Quoted(name) + " gains selections, which its range of sizes needs");
}

// The rates of a plain node are those of its sensor, which may have no node to tell them.
void GiveRates(const std::vector<Fraction>& intervals, importer::Draft& draft) {
  for (importer::DraftEntity& entity : draft.entities) {
    if (!entity.spec.sensor || entity.spec.has_node || intervals.empty()) continue;
    entity.spec.pads[importer::FirstSource(entity.spec)].intervals = intervals;
  }
}

}  // namespace

void ProbeVideo(const Node& node, size_t index, importer::Draft& draft) {
  board::Entity& entity = draft.entities[index].spec;
  v4l2_capability capability = {};
  if (!entity.video || !node.Call(VIDIOC_QUERYCAP, capability)) return;
  Video& video = *entity.video;
  ProbeKind(capability, video);
  draft.entities[index].comments.clear();
  if (video.card == draft.device["model"]) video.card.clear();
  const VideoFile file(node, video);
  if (const std::string others = ProbeFormats(file, video); !others.empty()) {
    draft.notes.push_back(
        absl::StrFormat("%s lacks the pixel formats%s", board::Quoted(entity.name), others));
  }
  if (video.metadata || video.pixel_formats.empty()) return;
  video.no_selection = !file.HasSelections();
  const Frame current = file.Current();
  ProbeSizes(file, current, video);
  if (!video.plain) return AssumeConversion(video.default_pixel_format, index, draft);
  KeepSizeRange(entity.name, video, draft.notes);
  GiveRates(file.Intervals(current), draft);
}

}  // namespace v4l2emu::clone
