// The parts of rkisp1's buffers that are used here. tests/clients/test_isp_layouts.py holds them
// against the kernel's <linux/rkisp1-config.h>.
#pragma once

#include <array>
#include <cstdint>

#include "emulator/isp/layouts/bytes.h"

namespace v4l2emu::isp::rkisp1 {

// What differs between the values of hw_revision.
struct Generation {
  uint32_t zones;  // On each axis, for exposure and the histogram's weights.
  uint32_t bins;
  int bin_bits;
  int shading_bits;
  bool long_gamma;
  bool compands;  // And then it has no other black level.

  static constexpr Generation Of(uint32_t revision) {
    if (revision == 12 || revision == 13) return {9, 32, 16, 13, true, false};
    return {5, 16, 20, 12, false, revision == 14};
  }
};

// As the extensible format numbers them.
enum class Block : uint16_t {
  kBlackLevel,
  kDefects,
  kDegamma,
  kGains,
  kFilter,
  kDemosaicBypass,
  kMatrix,
  kGamma,
  kDenoise,
  kDenoiseStrength,
  kAdjustment,
  kEffects,
  kShading,
  kWhiteMeter,
  kHistogram,
  kExposureMeter,
  kFocusMeter,
  kCompandBlackLevel,
  kExpansion,
  kCompression,
};
inline constexpr size_t kBlockCount = 20;

// A block's place in the two formats.
struct BlockLayout {
  const char* name;
  uint32_t tagged_size;  // With its header.
  int fixed_bit;         // In the fixed format's masks, or -1.
  size_t fixed_offset;   // 0 where nothing is read.
};

inline constexpr std::array<BlockLayout, kBlockCount> kBlocks = {{
    {"black level (BLS)", 40, 1, 272},
    {"defective pixel correction (DPCC)", 104, 0, 0},
    {"sensor degamma (SDG)", 120, 2, 0},
    {"white balance gains (AWB_GAIN)", 16, 5, 2792},
    {"sharpening filter (FLT)", 56, 6, 0},
    {"demosaic bypass (BDM)", 16, 7, 0},
    {"colour matrix (CTK)", 32, 8, 2850},
    {"gamma (GOC)", 80, 9, 2876},
    {"denoising (DPF)", 80, 16, 0},
    {"denoising strength (DPF_STRENGTH)", 16, 17, 0},
    {"colour processing (CPROC)", 16, 10, 3023},
    {"image effects (IE)", 24, 13, 0},
    {"lens shading (LSC)", 2392, 4, 412},
    {"white balance statistics (AWB)", 32, 12, 12},
    {"histogram (HST)", 104, 3, 32},
    {"exposure statistics (AEC)", 24, 14, 128},
    {"focus statistics (AFC)", 48, 11, 0},
    {"compander's black level (COMPAND_BLS)", 24, -1, 0},
    {"expansion curve (COMPAND_EXPAND)", 584, -1, 0},
    {"compression curve (COMPAND_COMPRESS)", 584, -1, 0},
}};

inline constexpr uint32_t kFixedSize = 3048;
struct FixedHeader {
  uint32_t switched;
  uint32_t enabled;
  uint32_t configured;
};

inline constexpr uint32_t kExtensibleSize = 4400;
inline constexpr uint32_t kExtensibleVersion = 1;
struct ExtensibleHeader {
  uint32_t version;
  uint32_t data_size;
};

inline constexpr uint16_t kDisable = 1;
inline constexpr uint16_t kEnable = 2;
struct BlockHeader {
  uint16_t type;
  uint16_t flags;
  uint32_t size;
};

struct Window {
  uint16_t left, top, width, height;
};

struct BlackLevel {
  uint8_t measured;
  std::array<uint8_t, 19> unused;
  int16_t red, green_of_red, green_of_blue, blue;  // At 12 bits.
};

struct CompandBlackLevel {
  uint32_t red, green_of_red, green_of_blue, blue;  // At 20 bits.
};

struct Compression {
  std::array<uint8_t, 64> log2_steps;  // Of the input, at 20 bits.
  std::array<uint32_t, 64> unused;
  std::array<uint32_t, 64> levels;  // At 12 bits, at the end of each step.
};

struct ShadingTables {
  using Table = std::array<uint16_t, 17 * 17>;  // In 1024ths.
  Table red, green_of_red, green_of_blue, blue;
  std::array<uint16_t, 16> unused;
  // From the edge to the middle. The other half mirrors them.
  std::array<uint16_t, 8> widths, heights;
};

struct Gains {
  uint16_t red, green_of_red, blue, green_of_blue;  // In 256ths.
};

struct ColourMatrix {
  std::array<uint16_t, 9> weights;  // 11 signed bits, in 128ths.
  std::array<uint16_t, 3> offsets;  // 12 signed bits.
};

struct Gamma {
  uint32_t equal_steps;
  std::array<uint16_t, 34> levels;
};

struct ColourProcessing {
  std::array<uint8_t, 3> unused;  // The driver takes the ranges from the source pad.
  uint8_t contrast;
  int8_t brightness;
  uint8_t saturation;
  int8_t hue;
};

inline constexpr uint32_t kWhiteInRgb = 1;
inline constexpr uint32_t kWhiteInYcbcr = 2;
struct WhiteMeter {
  Window window;
  uint32_t mode;
  uint8_t max_luma, min_luma, max_chroma_sum, min_chroma;
  uint8_t unused;
  uint8_t cr, cb;
  uint8_t has_max_luma;
};

enum HistogramMode : uint32_t { kNoHistogram, kOfRgb, kOfRed, kOfGreen, kOfBlue, kOfLuma };
struct HistogramConfig {
  uint32_t mode;
  uint8_t step;
  Window window;
  std::array<uint8_t, 81> weights;  // In 16ths.
};

inline constexpr uint32_t kMeanOfChannels = 1;
struct ExposureMeter {
  uint32_t mode;
  uint32_t stops;
  Window window;
};

inline constexpr uint32_t kHasWhite = 1;
inline constexpr uint32_t kHasExposure = 2;
inline constexpr uint32_t kHasHistogram = 8;
struct StatisticsBuffer {
  uint32_t contents;
  uint32_t unused;
  uint32_t white_count;
  uint8_t luma_or_green, cb_or_blue, cr_or_red, padding;
  std::array<uint8_t, 81> exposure;
  std::array<uint8_t, 35> unused_black_and_focus;
  std::array<uint32_t, 32> bins;
};

}  // namespace v4l2emu::isp::rkisp1
