// The pixel formats of video nodes, and how each lies in memory.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "emulator/abi/bus_code.h"
#include "emulator/geometry/geometry.h"

namespace v4l2emu::pixels {

inline constexpr size_t kMaxPlanes = 3;
inline constexpr uint32_t kMaxStrideAlign = 4096;

enum class Packing {
  kPlain,       // One sample a pixel, in a byte or a little-endian word.
  kMipi,        // The high bytes of a group of samples, then their low bits.
  kIpu3,        // 25 samples of 10 bits in 32 bytes, the lowest bits first.
  kRgb,         // A byte a channel, of RGB or of 4:4:4 YUV.
  kRgb565,      // Little-endian.
  kRgb565Big,   // Big-endian.
  kPackedYuv,   // 4:2:2 in one plane.
  kSemiPlanar,  // Luma, then interleaved chroma.
  kPlanar,      // Luma, then two planes of chroma.
  kBitFields,   // Any other layout, as `fields` gives it.
  kJpeg,
  kCompressed,  // In a way that is not drawn.
  kMetadata,    // Bytes, with the padding that CSI-2 gives them.
};

// Where a sample lies in a group of pixels.
struct BitField {
  static constexpr size_t kOnes = 3;

  uint32_t plane = 0;
  uint32_t offset = 0;  // In bits.
  uint32_t bits = 0;
  size_t channel = 0;  // A plane of an image, or kOnes.
  // It is sample `index` of the `count` that the channel has across a group.
  uint32_t index = 0;
  uint32_t count = 1;
};

struct PixelFormat {
  uint32_t fourcc = 0;
  std::string name;         // The characters without trailing spaces: "YUYV", "Y10".
  std::string description;  // As VIDIOC_ENUM_FMT gives it.
  Packing packing = Packing::kPlain;
  abi::CodeTraits samples;
  // The channels in the order of memory: "BGRX", "UYVY", or "VU" for the chroma planes. In
  // metadata, M is a byte of data and X one of padding.
  std::string_view channels;
  // The fewest pixels that share no byte with others. Rectangles in a buffer are multiples of it.
  Size group = {1, 1};
  uint32_t group_bytes = 1;   // Of one line of a group, in the first plane.
  uint32_t chroma_bytes = 0;  // Of a group, in each further plane.
  uint32_t memory_planes = 1;
  std::vector<BitField> fields;
  bool big_endian = false;  // The fields run from the highest bit of each byte.
  // Other formats can be negotiated, and their buffers have a size, but no picture goes in or out.
  bool drawn = true;
  Size tile = {1, 1};
  // How the names of bus codes begin, separated by spaces. See FitsExactly and Fits.
  std::string exact_codes;
  std::string_view other_codes;
  std::vector<uint32_t> declared_codes;  // By a board. They fit exactly.

  bool compressed() const { return packing == Packing::kJpeg || packing == Packing::kCompressed; }
  // Every metadata format here is line-based (V4L2_FMT_FLAG_META_LINE_BASED).
  bool metadata() const { return packing == Packing::kMetadata; }
  bool yuv() const { return samples.family == abi::CodeFamily::kYuv; }
  // A frame's size is a multiple of this. A line of packed raw data may end inside a group.
  Size align() const {
    if (tile != Size{1, 1}) return tile;
    return yuv() ? group : Size{1, 1};
  }

  // Whether this is the format that the kernel's conventions pair with the bus code.
  bool FitsExactly(uint32_t code) const;
  // Whether real receivers write the bus code in this format: the above, and the same samples in
  // another order, such as RGB888_1X24 as BGR3 or UYVY8_1X16 as NV16.
  bool Fits(uint32_t code) const;
};

// Those that are drawn, and then those that can only be named.
std::span<const PixelFormat> NamedFormats();
// Those that are drawn.
std::span<const PixelFormat> PixelFormats();
// Both give null for an unknown format. A name may have trailing spaces, and its case matters only
// where two formats differ by nothing else.
const PixelFormat* FindPixelFormat(uint32_t fourcc);
const PixelFormat* FindPixelFormat(std::string_view name);

struct PlaneLayout {
  uint32_t bytesperline = 0;  // 0 in a compressed format.
  uint32_t sizeimage = 0;

  bool operator==(const PlaneLayout&) const = default;
};

// An entry for each memory plane; the rest are zero.
using Layout = std::array<PlaneLayout, kMaxPlanes>;

// The layout closest to the requested bytesperline of each memory plane, where 0 asks for the
// least. Any input is safe: sizes count as 1 to kMaxDimension, and lines stay short enough for the
// frame to fit in 32 bits.
Layout LayOut(const PixelFormat& format, Size size, uint32_t stride_align = 1,
              std::array<uint32_t, kMaxPlanes> bytesperline = {});

}  // namespace v4l2emu::pixels
