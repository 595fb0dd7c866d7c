// What the samples of an image mean.
#pragma once

#include <cstdint>

#include "emulator/abi/bus_code.h"
#include "emulator/abi/format.h"

namespace v4l2emu::pixels {

// The weights of red and blue in luma.
struct LumaWeights {
  double red = 0.299;
  double blue = 0.114;

  bool operator==(const LumaWeights&) const = default;
};

// Fields that do not apply to the family keep their defaults, so equal meanings compare equal.
struct Encoding {
  abi::CodeFamily family = abi::CodeFamily::kRgb;  // Never kOther.
  uint32_t depth = 8;                              // Above 8 only for Bayer and grey.
  abi::BayerOrder order = abi::BayerOrder::kRggb;
  LumaWeights luma;
  bool limited_range = false;

  // Codes that say nothing about their pixels, such as FIXED and JPEG_1X8, carry RGB.
  static Encoding Of(const abi::CodeTraits& traits, const abi::Colorimetry& colorimetry);
  static Encoding Of(const abi::Format& format);

  bool bayer() const { return family == abi::CodeFamily::kBayer; }
  bool grey() const { return family == abi::CodeFamily::kGrey; }
  bool yuv() const { return family == abi::CodeFamily::kYuv; }
  bool metadata() const { return family == abi::CodeFamily::kMetadata; }
  bool raw() const { return bayer() || grey(); }
  uint32_t plane_count() const { return raw() || metadata() ? 1 : 3; }
  uint32_t sample_bytes() const { return depth > 8 ? 2 : 1; }

  Encoding WithDepth(uint32_t bits) const;
  // The encoding of the part of an image that starts at this pixel.
  Encoding At(int64_t left, int64_t top) const;
  // The colour of a Bayer sample: 0 for red, 1 for green and 2 for blue.
  uint32_t ColourAt(uint32_t x, uint32_t y) const;

  bool operator==(const Encoding&) const = default;
};

inline constexpr Encoding kRgb = {};
inline constexpr Encoding kGrey = {.family = abi::CodeFamily::kGrey};
inline constexpr Encoding kMetadata = {.family = abi::CodeFamily::kMetadata};
inline constexpr Encoding kJpegYuv = {.family = abi::CodeFamily::kYuv};

}  // namespace v4l2emu::pixels
