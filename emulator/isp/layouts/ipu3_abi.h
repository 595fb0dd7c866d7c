// The parts of the ImgU's buffers that are used here. tests/clients/test_isp_layouts.py holds them
// against the kernel's intel-ipu3.h.
#pragma once

#include <array>
#include <cstdint>

#include "emulator/isp/layouts/bytes.h"

namespace v4l2emu::isp::ipu3 {

// Which parts of a parameter buffer count, as the numbers of bits in its first words.
enum class Use {
  kGains = 32,
  kGreenDisparity = 33,
  kMatrix = 35,
  kGamma = 36,
  kConversion = 37,
  kShading = 39,
  kEdgeEnhancement = 42,
  kEarlyChromaDenoise = 44,
  kLumaDenoise = 45,
  kChromaDenoise = 47,
  kColourControl = 50,
  kDefects = 51,
  kAdvancedDenoise = 53,
  kFilterResponse = 54,
  kExposureMeter = 55,
  kFocusMeter = 56,
  kWhiteMeter = 57,
  kLinearization = 62,
  kTemporalDenoise = 63,
  kExtraDenoise = 64,
  kBlackLevel = 68,
};

struct Sites {
  uint16_t green_of_red, red, blue, green_of_blue;
};

// Three weights and a constant for each channel.
using Coefficients = std::array<std::array<int16_t, 4>, 3>;

inline constexpr uint16_t kGridStartMask = 0xfff;
struct Grid {
  uint8_t columns, rows;
  uint16_t log2_cell;  // Three bits of width, then three of height.
  uint16_t left, top;
};

// Flags in the limit for blue.
inline constexpr uint16_t kMeterOn = 1 << 14;
inline constexpr uint16_t kSumsSaturated = 1 << 15;
struct WhiteMeter {
  uint16_t max_green_of_red, max_red, max_green_of_blue, max_blue;  // At 13 bits.
  Grid grid;
};

inline constexpr uint32_t kShadingOn = 1 << 8;
struct ShadingGrid {
  uint8_t columns;
  std::array<uint8_t, 7> unused;
  uint32_t flags;
};
inline constexpr uint32_t kMaxShadingColumns = 146;

using GammaTable = std::array<uint16_t, 256>;  // At 13 bits.

inline constexpr uint32_t kParametersSize = 39328;
inline constexpr Field<std::array<uint32_t, 3>> kUseField = {0};
inline constexpr Field<Sites> kGainsField = {12};           // What is added to 1, in 8192ths.
inline constexpr Field<Coefficients> kMatrixField = {172};  // In 8192ths.
inline constexpr Field<uint32_t> kGammaOnField = {204};     // The lowest bit.
inline constexpr Field<GammaTable> kGammaField = {236};
inline constexpr Field<Coefficients> kConversionField = {748};  // Weights in 16384ths.
inline constexpr Field<ShadingGrid> kShadingField = {812};
inline constexpr Field<Grid> kFilterResponseGridField = {36768};
inline constexpr Field<Grid> kFocusGridField = {37344};
inline constexpr Field<WhiteMeter> kWhiteMeterField = {37376};
inline constexpr Field<Sites> kBlackLevelField = {39292};  // At 10 bits.

struct Cell {
  uint8_t green_of_red, red, blue, green_of_blue;
  uint8_t saturated;  // In 255ths of the cell.
  std::array<uint8_t, 3> padding;
};

inline constexpr uint32_t kStatisticsSize = 125664;
inline constexpr size_t kMaxCells = 10800;  // They come first.
inline constexpr Field<uint32_t> kHasCellsField = {125536};

}  // namespace v4l2emu::isp::ipu3
