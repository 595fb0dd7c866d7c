#include <cstring>

#include "emulator/pixels/bit_fields.h"
#include "emulator/pixels/packing.h"

namespace v4l2emu::pixels {
namespace {

Plane From(const Plane& plane, size_t byte) { return {plane.data + byte, plane.stride}; }

// Bits above the depth are the application's mistake, and are dropped.
void UnpackWords(const Plane& from, const Image& image) {
  const uint32_t mask = (1U << image.encoding().depth) - 1;
  for (uint32_t y = 0; y < image.height(); ++y) {
    const uint8_t* in = from.Row(y);
    auto* out = image.plane(0).Row<uint16_t>(y);
    for (uint32_t x = 0; x < image.width(); ++x) {
      out[x] = static_cast<uint16_t>((in[2 * x] | uint32_t{in[2 * x + 1]} << 8) & mask);
    }
  }
}

void UnpackMipi(const Plane& from, const PixelFormat& format, const Image& image) {
  const uint32_t group = format.group.width;
  const uint32_t low_bits = format.samples.depth - 8;
  for (uint32_t y = 0; y < image.height(); ++y) {
    const uint8_t* in = from.Row(y);
    auto* out = image.plane(0).Row<uint16_t>(y);
    for (uint32_t x = 0; x < image.width(); x += group, in += format.group_bytes) {
      uint32_t low = 0;
      for (uint32_t i = format.group_bytes; i > group; --i) low = low << 8 | in[i - 1];
      for (uint32_t i = 0; i < group; ++i, low >>= low_bits) {
        *out++ =
            static_cast<uint16_t>(uint32_t{in[i]} << low_bits | (low & ((1U << low_bits) - 1)));
      }
    }
  }
}

void UnpackIpu3(const Plane& from, const Image& image) {
  for (uint32_t y = 0; y < image.height(); ++y) {
    const uint8_t* in = from.Row(y);
    auto* out = image.plane(0).Row<uint16_t>(y);
    for (const uint16_t* end = out + image.width(); out < end; in += 32, out += 25) {
      for (size_t i = 0; i < 6; ++i) {
        // The last load starts a byte early, to stay inside the 32.
        const size_t early = i < 5 ? 0 : 1;
        uint64_t bits = 0;
        std::memcpy(&bits, in + 5 * i - early, sizeof(bits));
        bits >>= 8 * early;
        bits = (bits & 0xfffff) | (bits << 12 & 0x000fffff00000000);
        bits = (bits & 0x000003ff000003ff) | (bits << 6 & 0x03ff000003ff0000);
        std::memcpy(out + 4 * i, &bits, sizeof(bits));
      }
      out[24] = static_cast<uint16_t>(in[30] | (in[31] & 3) << 8);
    }
  }
}

void UnpackRgb565(const Plane& from, bool big_endian, const Image& image) {
  const auto widen = [](uint32_t value, uint32_t bits) {
    return static_cast<uint8_t>(value << (8 - bits) | value >> (2 * bits - 8));
  };
  const size_t high = big_endian ? 0 : 1;
  for (uint32_t y = 0; y < image.height(); ++y) {
    const uint8_t* in = from.Row(y);
    for (uint32_t x = 0; x < image.width(); ++x, in += 2) {
      const uint32_t pixel = uint32_t{in[high]} << 8 | in[1 - high];
      image.plane(0).Row(y)[x] = widen(pixel >> 11, 5);
      image.plane(1).Row(y)[x] = widen(pixel >> 5 & 63, 6);
      image.plane(2).Row(y)[x] = widen(pixel & 31, 5);
    }
  }
}

void UnpackRgb(const Plane& from, std::string_view channels, const Image& image) {
  const char* letters = image.encoding().yuv() ? "YUV" : "RGB";
  for (size_t i = 0; i < 3; ++i) {
    Upsample(From(from, channels.find(letters[i])), channels.size(), {1, 1}, image.Channel(i));
  }
}

void UnpackYuv(const Planes& from, const PixelFormat& format, const Image& image) {
  const bool packed = format.packing == Packing::kPackedYuv;
  Upsample(From(from[0], packed ? format.channels.find('Y') : 0), packed ? 2 : 1, {1, 1},
           image.Channel(0));
  for (size_t i = 1; i < 3; ++i) {
    const size_t place = format.channels.find("YUV"[i]);
    if (format.packing == Packing::kPlanar) {
      Upsample(from[1 + place], 1, format.group, image.Channel(i));
    } else {
      Upsample(From(from[packed ? 0 : 1], place), format.channels.size(), format.group,
               image.Channel(i));
    }
  }
}

void UnpackMetadata(const Plane& from, std::string_view group, const Image& image) {
  for (uint32_t y = 0; y < image.height(); ++y) {
    const uint8_t* in = from.Row(y);
    uint8_t* out = image.plane(0).Row(y);
    for (size_t i = 0, x = 0; x < image.width(); ++i) {
      if (group[i % group.size()] == 'M') out[x++] = in[i];
    }
  }
}

}  // namespace

void Upsample(const Plane& from, size_t step, Size group, const Image& to) {
  const uint32_t width = to.width();
  const uint32_t halved = group.width / 2;
  for (uint32_t y = 0; y < to.height(); ++y) {
    const uint8_t* in = from.Row(y / group.height);
    uint8_t* out = to.plane(0).Row(y);
    if (y % group.height != 0) {
      std::memcpy(out, to.plane(0).Row(y - 1), width);
    } else if (step == 1 && halved == 0) {
      std::memcpy(out, in, width);
    } else {
      for (uint32_t x = 0; x < width; ++x) out[x] = in[(x >> halved) * step];
    }
  }
}

void Unpack(const Planes& from, const PixelFormat& format, const Image& image) {
  switch (format.packing) {
    case Packing::kPlain:
      if (format.samples.depth > 8) return UnpackWords(from[0], image);
      return CopyPlane(from[0], image.plane(0), image.size());
    case Packing::kMipi:
      return UnpackMipi(from[0], format, image);
    case Packing::kIpu3:
      return UnpackIpu3(from[0], image);
    case Packing::kBitFields:
      return UnpackBitFields(from, format, image);
    case Packing::kRgb:
      return UnpackRgb(from[0], format.channels, image);
    case Packing::kRgb565:
    case Packing::kRgb565Big:
      return UnpackRgb565(from[0], format.packing == Packing::kRgb565Big, image);
    case Packing::kPackedYuv:
    case Packing::kSemiPlanar:
    case Packing::kPlanar:
      return UnpackYuv(from, format, image);
    case Packing::kMetadata:
      return UnpackMetadata(from[0], format.channels, image);
    case Packing::kJpeg:
    case Packing::kCompressed:
      return;
  }
}

}  // namespace v4l2emu::pixels
