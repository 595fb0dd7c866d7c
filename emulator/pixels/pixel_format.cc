#include "emulator/pixels/pixel_format.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/match.h"
#include "emulator/abi/names.h"
#include "emulator/pixels/planes.h"

namespace v4l2emu::pixels {
namespace {

// The longest lines that a client can ask for, where the pixels need no more. kMaxDimension of
// them, with their chroma, fit in 31 bits.
constexpr uint32_t kMaxStride = 4 * kMaxDimension;
constexpr uint32_t kMaxPlanarStride = 2 * kMaxDimension;

bool NameBeginsWithAny(uint32_t code, std::string_view prefixes) {
  const std::string name = abi::kBusCodes.NameOf(code);
  while (!prefixes.empty()) {
    const std::string_view prefix = prefixes.substr(0, prefixes.find(' '));
    if (name.starts_with(prefix)) return true;
    prefixes.remove_prefix(std::min(prefix.size() + 1, prefixes.size()));
  }
  return false;
}

// Room for noise, in whole 16x8 blocks, and for the tables.
uint32_t JpegSize(Size size) {
  return RoundUp(size.width, 16) * RoundUp(size.height, 8) * 2 + 1024;
}

}  // namespace

bool PixelFormat::FitsExactly(uint32_t code) const {
  return std::ranges::count(declared_codes, code) != 0 || NameBeginsWithAny(code, exact_codes);
}

bool PixelFormat::Fits(uint32_t code) const {
  return FitsExactly(code) || NameBeginsWithAny(code, other_codes);
}

std::span<const PixelFormat> PixelFormats() {
  const std::span<const PixelFormat> all = NamedFormats();
  return {all.begin(), std::ranges::partition_point(all, &PixelFormat::drawn)};
}

const PixelFormat* FindPixelFormat(uint32_t fourcc) {
  for (const PixelFormat& format : NamedFormats()) {
    if (format.fourcc == fourcc) return &format;
  }
  return nullptr;
}

const PixelFormat* FindPixelFormat(std::string_view name) {
  while (name.ends_with(' ')) name.remove_suffix(1);
  const PixelFormat* alike = nullptr;
  int alike_count = 0;
  for (const PixelFormat& format : NamedFormats()) {
    if (format.name == name) return &format;
    if (absl::EqualsIgnoreCase(format.name, std::string(name))) {
      alike = &format;
      ++alike_count;
    }
  }
  return alike_count == 1 ? alike : nullptr;
}

Layout LayOut(const PixelFormat& format, Size size, uint32_t stride_align,
              std::array<uint32_t, kMaxPlanes> bytesperline) {
  size = {std::clamp(size.width, 1U, kMaxDimension), std::clamp(size.height, 1U, kMaxDimension)};
  if (format.compressed() && format.fields.empty()) return {{{0, JpegSize(size)}}};

  const bool shares_memory = format.memory_planes < PlaneCount(format);
  // Chroma lines that are a fraction of the luma's length must still be whole bytes.
  const uint32_t divisor = format.group_bytes / std::gcd(format.group_bytes, format.chroma_bytes);
  const uint32_t align =
      std::lcm(std::clamp(stride_align, 1U, kMaxStrideAlign), shares_memory ? divisor : 1U);
  const uint32_t most = (PlaneCount(format) > 1 ? kMaxPlanarStride : kMaxStride) / align * align;
  Layout layout;
  for (uint32_t i = 0; i < PlaneCount(format); ++i) {
    const Size extent = PlaneExtent(format, i, size);
    if (i < format.memory_planes) {
      const uint32_t stride =
          RoundUp(std::max(std::min(bytesperline[i], most), extent.width), align);
      layout[i] = {stride, stride * extent.height};
    } else {
      layout[0].sizeimage += ChromaStride(format, layout[0].bytesperline) * extent.height;
    }
  }
  return layout;
}

}  // namespace v4l2emu::pixels
