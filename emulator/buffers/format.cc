#include "emulator/buffers/format.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "emulator/abi/names.h"
#include "emulator/abi/video.h"
#include "emulator/board/node_formats.h"

namespace v4l2emu::buffers {
namespace {

bool IsMetadata(uint32_t type) {
  return type == V4L2_BUF_TYPE_META_CAPTURE || type == V4L2_BUF_TYPE_META_OUTPUT;
}

// v4l2_pix_format and v4l2_pix_format_mplane name these fields alike, in other widths.
template <class Pix>
Format FromPix(const Pix& pix) {
  return {.pixel = pixels::FindPixelFormat(uint32_t{pix.pixelformat}),
          .size = {pix.width, pix.height},
          .field = pix.field,
          .colorimetry = {pix.colorspace, pix.xfer_func, pix.ycbcr_enc, pix.quantization},
          .flags = pix.flags};
}

template <class Pix>
void SetColorimetry(const abi::Colorimetry& colorimetry, Pix& pix) {
  using Narrow = decltype(pix.flags);
  pix.colorspace = colorimetry.colorspace;
  pix.xfer_func = static_cast<Narrow>(colorimetry.transfer);
  pix.ycbcr_enc = static_cast<Narrow>(colorimetry.encoding);
  pix.quantization = static_cast<Narrow>(colorimetry.quantization);
}

template <class Pix>
void ToPix(const Format& format, Pix& pix) {
  pix.pixelformat = format.pixel->fourcc;
  pix.width = format.size.width;
  pix.height = format.size.height;
  pix.field = format.field;
  SetColorimetry(format.colorimetry, pix);
  pix.flags = static_cast<decltype(pix.flags)>(format.flags);
}

Size Lcm(Size a, Size b) {
  return {std::min(std::lcm(a.width, b.width), kMaxDimension),
          std::min(std::lcm(a.height, b.height), kMaxDimension)};
}

}  // namespace

bool Weaves(const board::Video& spec, const Format& format, uint32_t pad_field) {
  return spec.weaves && pad_field == V4L2_FIELD_ALTERNATE && V4L2_FIELD_HAS_BOTH(format.field);
}

uint32_t BufferType(const board::Video& spec) {
  if (spec.metadata) return spec.output ? V4L2_BUF_TYPE_META_OUTPUT : V4L2_BUF_TYPE_META_CAPTURE;
  if (spec.multiplanar) {
    return spec.output ? V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE : V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
  }
  return spec.output ? V4L2_BUF_TYPE_VIDEO_OUTPUT : V4L2_BUF_TYPE_VIDEO_CAPTURE;
}

Format FromKernel(const v4l2_format& format) {
  if (IsMetadata(format.type)) {
    abi::MetaFormat meta;
    std::memcpy(&meta, &format.fmt, sizeof(meta));
    return {.pixel = board::FindNodeFormat(meta.dataformat),
            .size = {meta.width, meta.height},
            .layout = {{{meta.bytesperline, meta.buffersize}}}};
  }
  if (V4L2_TYPE_IS_MULTIPLANAR(format.type)) {
    const v4l2_pix_format_mplane& pix = format.fmt.pix_mp;
    Format result = FromPix(pix);
    for (size_t i = 0; i < result.layout.size(); ++i) {
      result.layout[i] = {pix.plane_fmt[i].bytesperline, pix.plane_fmt[i].sizeimage};
    }
    return result;
  }
  const v4l2_pix_format& pix = format.fmt.pix;
  Format result = FromPix(pix);
  result.layout[0] = {pix.bytesperline, pix.sizeimage};
  // Without the magic number the application may not know of the fields after it.
  if (pix.priv != V4L2_PIX_FMT_PRIV_MAGIC) {
    result.colorimetry = {.colorspace = pix.colorspace};
    result.flags = 0;
  }
  return result;
}

Format FromKernel(const board::Video& spec, const v4l2_format& format) {
  Format result = FromKernel(format);
  if (!IsMetadata(format.type)) {
    // It lies at the same place in the single-planar and the multi-planar struct.
    result.pixel = board::FindNodeFormat(spec, uint32_t{format.fmt.pix.pixelformat});
  }
  return result;
}

void ToKernel(const Format& format, v4l2_format& into) {
  std::memset(&into.fmt, 0, sizeof(into.fmt));
  const pixels::PlaneLayout& first = format.layout[0];
  if (IsMetadata(into.type)) {
    const abi::MetaFormat meta = {format.pixel->fourcc, first.sizeimage, format.size.width,
                                  format.size.height, first.bytesperline};
    std::memcpy(&into.fmt, &meta, sizeof(meta));
  } else if (V4L2_TYPE_IS_MULTIPLANAR(into.type)) {
    v4l2_pix_format_mplane& pix = into.fmt.pix_mp;
    ToPix(format, pix);
    pix.num_planes = static_cast<uint8_t>(format.planes());
    for (size_t i = 0; i < format.layout.size(); ++i) {
      pix.plane_fmt[i].bytesperline = format.layout[i].bytesperline;
      pix.plane_fmt[i].sizeimage = format.layout[i].sizeimage;
    }
  } else {
    v4l2_pix_format& pix = into.fmt.pix;
    ToPix(format, pix);
    pix.bytesperline = first.bytesperline;
    pix.sizeimage = first.sizeimage;
    pix.priv = V4L2_PIX_FMT_PRIV_MAGIC;
  }
}

void Sanitize(v4l2_format& format) {
  if (IsMetadata(format.type)) return;
  const Format request = FromKernel(format);
  const abi::Colorimetry colorimetry = abi::Sanitized(request.colorimetry, {});
  if (V4L2_TYPE_IS_MULTIPLANAR(format.type)) {
    v4l2_pix_format_mplane& pix = format.fmt.pix_mp;
    pix.num_planes = std::min<uint8_t>(pix.num_planes, VIDEO_MAX_PLANES);
    SetColorimetry(colorimetry, pix);
  } else {
    format.fmt.pix.priv = V4L2_PIX_FMT_PRIV_MAGIC;
    format.fmt.pix.flags = request.flags;
    SetColorimetry(colorimetry, format.fmt.pix);
  }
}

std::string Brief(const Format& format) {
  std::string text =
      absl::StrCat(format.pixel ? format.pixel->name : "unknown", "/", ToString(format.size));
  if (format.field != V4L2_FIELD_NONE) {
    absl::StrAppend(&text, " field:", abi::kFields.NameOf(format.field));
  }
  return text;
}

std::string Full(const Format& format) {
  const std::string text = abi::Full({0, format.size, format.field, format.colorimetry});
  return format.pixel->name + text.substr(text.find('/'));
}

const pixels::PixelFormat* Offered(const board::Video& spec, uint32_t fourcc) {
  const bool listed = std::ranges::find(spec.pixel_formats, fourcc) != spec.pixel_formats.end();
  return listed && !spec.RulesFor(fourcc).only_listed ? board::FindNodeFormat(spec, fourcc)
                                                      : nullptr;
}

bool Holds(const board::Video& spec, const pixels::PixelFormat& pixel, uint32_t code) {
  if (std::ranges::count(spec.RulesFor(pixel.fourcc).codes, code) != 0) return true;
  if (spec.codes.empty()) return pixel.Fits(code);
  return std::ranges::count(spec.codes, code) != 0 && pixel.FitsExactly(code);
}

std::vector<const pixels::PixelFormat*> FormatsFor(const board::Video& spec, uint32_t code) {
  std::vector<const pixels::PixelFormat*> formats;
  for (const uint32_t fourcc : spec.pixel_formats) {
    const pixels::PixelFormat* pixel = board::FindNodeFormat(spec, fourcc);
    if (Holds(spec, *pixel, code)) formats.push_back(pixel);
  }
  if (!spec.codes.empty()) return formats;
  std::stable_partition(formats.begin(), formats.end(),
                        [&](const pixels::PixelFormat* pixel) { return pixel->FitsExactly(code); });
  return formats;
}

geometry::Limits Narrowed(geometry::Limits limits, const geometry::Limits& other) {
  limits.min = {std::max(limits.min.width, other.min.width),
                std::max(limits.min.height, other.min.height)};
  limits.max = {std::min(limits.max.width, other.max.width),
                std::min(limits.max.height, other.max.height)};
  limits.align = Lcm(limits.align, other.align);
  limits.offset_align = Lcm(limits.offset_align, other.offset_align);
  return limits;
}

geometry::Limits SizeLimits(const board::Video& spec, const pixels::PixelFormat& pixel) {
  return Narrowed(spec.RulesFor(pixel.fourcc).size.value_or(spec.size), {.align = pixel.align()});
}

}  // namespace v4l2emu::buffers
