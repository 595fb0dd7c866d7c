#include <libyuv/convert_from.h>
#include <libyuv/convert_from_argb.h>
#include <libyuv/planar_functions.h>

#include <cstring>
#include <vector>

#include "emulator/pixels/bit_fields.h"
#include "emulator/pixels/kernels.h"
#include "emulator/pixels/packing.h"
#include "emulator/pixels/planes.h"

namespace v4l2emu::pixels {
namespace {

// What MIPI CCS puts in the unused bytes of embedded data.
constexpr uint8_t kMetadataPadding = 0x55;

int Int(uint32_t value) { return static_cast<int>(value); }

void PackRgb(const Image& image, std::string_view channels, const Plane& to) {
  // A stride of 0 makes a plane of this line.
  std::vector<uint8_t> opaque(image.width(), 255);
  const auto byte = [&](size_t i) {
    const size_t channel =
        std::string_view(image.encoding().yuv() ? "YUV" : "RGB").find(channels[i]);
    return channel < 3 ? image.plane(channel) : Plane{opaque.data(), 0};
  };
  const Plane a = byte(0);
  const Plane b = byte(1);
  const Plane c = byte(2);
  if (channels.size() == 3) {
    libyuv::MergeRGBPlane(a.data, a.pitch(), b.data, b.pitch(), c.data, c.pitch(), to.data,
                          to.pitch(), Int(image.width()), Int(image.height()));
    return;
  }
  // libyuv's "ARGB" is B, G, R, A in memory, and it takes the planes as R, G, B, A.
  const Plane d = byte(3);
  libyuv::MergeARGBPlane(c.data, c.pitch(), b.data, b.pitch(), a.data, a.pitch(), d.data, d.pitch(),
                         to.data, to.pitch(), Int(image.width()), Int(image.height()));
}

void PackRgb565(const Image& image, bool big_endian, const Plane& to) {
  const int width = Int(image.width());
  std::vector<uint8_t> line(image.width() * 4);
  for (uint32_t y = 0; y < image.height(); ++y) {
    PackRgb(image.Crop({0, Int(y), image.width(), 1}), "BGRX", {line.data(), line.size()});
    libyuv::ARGBToRGB565(line.data(), 0, to.Row(y), 0, width, 1);
    if (big_endian) libyuv::SwapUVPlane(to.Row(y), 0, to.Row(y), 0, width, 1);
  }
}

// Averages the chroma of each group of pixels, a line of groups at a time.
class ChromaLines {
 public:
  ChromaLines(const Image& image, const PixelFormat& format)
      : image_(image),
        lines_in_group_(format.group.height),
        swapped_(format.channels.find('V') < format.channels.find('U')),
        lines_(image.width()) {}

  // The channel that is first (0) or second (1) in memory. Valid until it is asked for again.
  const uint8_t* Line(size_t which, uint32_t group_y) {
    const Plane& plane = image_.plane(swapped_ ? 2 - which : 1 + which);
    const uint8_t* line = plane.Row(group_y * lines_in_group_);
    uint8_t* out = lines_.data() + which * lines_.size() / 2;
    BestKernels().halve(line, line + (lines_in_group_ - 1) * plane.stride, out, image_.width() / 2);
    return out;
  }

 private:
  const Image& image_;
  uint32_t lines_in_group_;
  bool swapped_;
  std::vector<uint8_t> lines_;
};

void PackYuv(const Image& image, const PixelFormat& format, const Planes& to) {
  const uint32_t width = image.width();
  if (format.packing != Packing::kPackedYuv) CopyPlane(image.plane(0), to[0], image.size());
  ChromaLines chroma(image, format);
  for (uint32_t y = 0; y < image.height() / format.group.height; ++y) {
    const uint8_t* first = chroma.Line(0, y);
    const uint8_t* second = chroma.Line(1, y);
    if (format.packing == Packing::kPackedYuv) {
      const auto interleave = format.channels[0] == 'Y' ? libyuv::I422ToYUY2 : libyuv::I422ToUYVY;
      interleave(image.plane(0).Row(y), 0, first, 0, second, 0, to[0].Row(y), 0, Int(width), 1);
    } else if (format.packing == Packing::kSemiPlanar) {
      libyuv::MergeUVPlane(first, 0, second, 0, to[1].Row(y), 0, Int(width / 2), 1);
    } else {
      std::memcpy(to[1].Row(y), first, width / 2);
      std::memcpy(to[2].Row(y), second, width / 2);
    }
  }
}

// Four samples fill five bytes. The rest of each store is overwritten by the next.
void PackIpu3(const Image& image, const Plane& to) {
  for (uint32_t y = 0; y < image.height(); ++y) {
    const uint16_t* in = image.plane(0).Row<uint16_t>(y);
    uint8_t* out = to.Row(y);
    for (const uint16_t* end = in + image.width(); in < end; in += 25, out += 32) {
      for (size_t i = 0; i < 6; ++i) {
        uint64_t bits = 0;
        std::memcpy(&bits, in + 4 * i, sizeof(bits));
        bits = (bits & 0x000003ff000003ff) | (bits >> 6 & 0x000ffc00000ffc00);
        bits = (bits & 0xfffff) | (bits >> 32 << 20);
        std::memcpy(out + 5 * i, &bits, i < 5 ? 8 : 5);
      }
      std::memcpy(out + 30, in + 24, 2);
    }
  }
}

void PackMetadata(const Image& image, std::string_view group, const Plane& to) {
  for (uint32_t y = 0; y < image.height(); ++y) {
    const uint8_t* in = image.plane(0).Row(y);
    uint8_t* out = to.Row(y);
    for (const uint8_t* end = in + image.width(); in < end;) {
      for (const char byte : group) *out++ = byte == 'M' ? *in++ : kMetadataPadding;
    }
  }
}

}  // namespace

void Pack(const Image& image, const PixelFormat& format, const Planes& to) {
  switch (format.packing) {
    case Packing::kPlain:
      return CopyPlane(image.plane(0), to[0], PlaneExtent(format, 0, image.size()));
    case Packing::kMipi:
      for (uint32_t y = 0; y < image.height(); ++y) {
        BestKernels().pack_mipi(image.plane(0).Row<uint16_t>(y), format.samples.depth, to[0].Row(y),
                                image.width());
      }
      return;
    case Packing::kIpu3:
      return PackIpu3(image, to[0]);
    case Packing::kBitFields:
      return PackBitFields(image, format, to);
    case Packing::kRgb:
      return PackRgb(image, format.channels, to[0]);
    case Packing::kRgb565:
    case Packing::kRgb565Big:
      return PackRgb565(image, format.packing == Packing::kRgb565Big, to[0]);
    case Packing::kPackedYuv:
    case Packing::kSemiPlanar:
    case Packing::kPlanar:
      return PackYuv(image, format, to);
    case Packing::kMetadata:
      return PackMetadata(image, format.channels, to[0]);
    case Packing::kJpeg:
    case Packing::kCompressed:
      return;
  }
}

}  // namespace v4l2emu::pixels
