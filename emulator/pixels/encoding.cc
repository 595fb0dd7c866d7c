#include "emulator/pixels/encoding.h"

#include <algorithm>

namespace v4l2emu::pixels {
namespace {

LumaWeights WeightsOf(const abi::Colorimetry& colorimetry) {
  uint32_t encoding = colorimetry.encoding;
  if (encoding == V4L2_YCBCR_ENC_DEFAULT) {
    encoding = V4L2_MAP_YCBCR_ENC_DEFAULT(colorimetry.colorspace);
  }
  switch (encoding) {
    case V4L2_YCBCR_ENC_709:
    case V4L2_YCBCR_ENC_XV709:
      return {0.2126, 0.0722};
    case V4L2_YCBCR_ENC_BT2020:
    case V4L2_YCBCR_ENC_BT2020_CONST_LUM:
      return {0.2627, 0.0593};
    case V4L2_YCBCR_ENC_SMPTE240M:
      return {0.2122, 0.0865};
    default:
      return {};
  }
}

bool IsLimited(const abi::Colorimetry& colorimetry, bool yuv) {
  if (colorimetry.quantization == V4L2_QUANTIZATION_DEFAULT) {
    return yuv && colorimetry.colorspace != V4L2_COLORSPACE_JPEG;
  }
  return colorimetry.quantization == V4L2_QUANTIZATION_LIM_RANGE;
}

}  // namespace

Encoding Encoding::Of(const abi::CodeTraits& traits, const abi::Colorimetry& colorimetry) {
  switch (traits.family) {
    case abi::CodeFamily::kBayer:
    case abi::CodeFamily::kGrey:
      return {traits.family, std::clamp(traits.depth, 8U, 16U), traits.order};
    case abi::CodeFamily::kYuv:
      return {.family = traits.family,
              .luma = WeightsOf(colorimetry),
              .limited_range = IsLimited(colorimetry, true)};
    case abi::CodeFamily::kRgb:
      return {.limited_range = IsLimited(colorimetry, false)};
    case abi::CodeFamily::kMetadata:
      return kMetadata;
    default:
      return kRgb;
  }
}

Encoding Encoding::Of(const abi::Format& format) {
  return Of(abi::TraitsOf(format.code), format.colorimetry);
}

Encoding Encoding::WithDepth(uint32_t bits) const {
  Encoding result = *this;
  result.depth = bits;
  return result;
}

Encoding Encoding::At(int64_t left, int64_t top) const {
  if (!bayer()) return *this;
  Encoding result = *this;
  result.order = static_cast<abi::BayerOrder>(static_cast<int>(order) ^ (left & 1) ^ (top & 1) * 2);
  return result;
}

uint32_t Encoding::ColourAt(uint32_t x, uint32_t y) const {
  const auto from_red = static_cast<uint32_t>(At(x, y).order);
  return (from_red & 1) + (from_red >> 1);
}

}  // namespace v4l2emu::pixels
