// What a media bus code says about its pixels.
#pragma once

#include <cstdint>
#include <map>

namespace v4l2emu::abi {

enum class CodeFamily { kOther, kBayer, kGrey, kRgb, kYuv, kMetadata };

// The top left 2x2 pixels. Bit 0 is a horizontal flip from RGGB, and bit 1 a vertical one.
enum class BayerOrder { kRggb, kGrbg, kGbrg, kBggr };

struct CodeTraits {
  CodeFamily family = CodeFamily::kOther;
  uint32_t depth = 8;  // Bits in a sample, for Bayer, grey and metadata codes.
  BayerOrder order = BayerOrder::kRggb;
};

CodeTraits TraitsOf(uint32_t code);

// The codes that a board adds, each with the code of Linux whose samples it carries.
using VendorCodes = std::map<uint32_t, uint32_t>;
// That code, for one of them. Others stay as they are.
uint32_t DrawnCode(const VendorCodes& codes, uint32_t code);

// The code of a Bayer picture after flipping it. Other codes stay as they are.
uint32_t Flipped(uint32_t code, bool horizontal, bool vertical);

// The META_* code whose samples are as deep as those of `image_code`.
uint32_t MetadataCodeFor(uint32_t image_code);

}  // namespace v4l2emu::abi
