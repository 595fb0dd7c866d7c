// What the registers mean.
#include <algorithm>

#include "emulator/isp/layouts/rkisp1.h"

namespace v4l2emu::isp::rkisp1 {
namespace {

constexpr double k8Bits = 1 << 8;
constexpr double k12Bits = 1 << 12;
constexpr double k20Bits = 1 << 20;

// BT.601's limited range, in 64ths.
constexpr Matrix kMeterYcbcr = {{{16 / 64., 32 / 64., 7 / 64., 16 / k8Bits},
                                 {-9 / 64., -19 / 64., 28 / 64., 0.5},
                                 {28 / 64., -24 / 64., -4 / 64., 0.5}}};

template <class T, class Convert>
auto Channels(const T& values, Convert convert) {
  return std::array{convert(values.red), convert(values.green_of_red), convert(values.blue),
                    convert(values.green_of_blue)};
}

Curve CurveOf(const Compression& compression) {
  Curve curve = {{0, 0}};
  for (size_t i = 0; i < compression.levels.size(); ++i) {
    curve.push_back({curve.back().x + (1U << LowBits(compression.log2_steps[i], 5)) / k20Bits,
                     compression.levels[i] / k12Bits});
  }
  return curve;
}

Curve CurveOf(const Gamma& gamma, const Generation& generation) {
  // In 64ths of the input.
  constexpr std::array<uint8_t, 17> kLogarithmic = {0,  1,  2,  3,  4,  6,  8,  10, 12,
                                                    16, 20, 24, 32, 40, 48, 56, 64};
  const size_t steps = generation.long_gamma ? 32 : 16;
  const int bits = generation.long_gamma ? 12 : 10;
  Curve curve;
  for (size_t i = 0; i <= steps; ++i) {
    const bool equal = generation.long_gamma || LowBits(gamma.equal_steps, 1) != 0;
    curve.push_back(
        {equal ? static_cast<double>(i) / static_cast<double>(steps) : kLogarithmic[i] / 64.,
         static_cast<double>(LowBits(gamma.levels[i], bits)) / (1 << bits)});
  }
  return curve;
}

std::vector<int32_t> GridOf(const std::array<uint16_t, 8>& half) {
  std::vector<int32_t> grid = {0};
  for (size_t i = 0; i < 2 * half.size(); ++i) {
    const uint16_t size = half[std::min(i, 2 * half.size() - 1 - i)];
    grid.push_back(grid.back() + static_cast<int32_t>(LowBits(size, 10)));
  }
  return grid;
}

Shading ShadingOf(const ShadingTables& tables, int bits) {
  return {GridOf(tables.widths), GridOf(tables.heights),
          Channels(tables, [bits](const ShadingTables::Table& table) {
            std::vector<float> gains;
            gains.reserve(table.size());
            for (const uint16_t gain : table) {
              gains.push_back(static_cast<float>(LowBits(gain, bits)) / 1024);
            }
            return gains;
          })};
}

Matrix MatrixOf(const ColourMatrix& config) {
  Matrix matrix;
  for (size_t row = 0; row < 3; ++row) {
    for (size_t i = 0; i < 3; ++i)
      matrix[row][i] = SignedBits(config.weights[3 * row + i], 11) / 128.;
    matrix[row][3] = SignedBits(config.offsets[row], 12) / k12Bits;
  }
  return matrix;
}

Rect RectOf(const Window& window) { return {window.left, window.top, window.width, window.height}; }

// The driver makes each zone a pixel smaller than its share, and some heights even.
Rect ZonedRect(const Window& window, uint32_t zones, uint32_t height_mask) {
  const auto share = [zones](uint32_t length) { return std::max(length / zones, 1U) - 1; };
  return {window.left, window.top, share(window.width) * zones,
          (share(window.height) & height_mask) * zones};
}

// The limits exclude their own values, and are compared with eight bits.
double Above(uint8_t limit) { return (limit + 1) / k8Bits; }
double Below(uint8_t limit) { return limit / k8Bits - 1 / k12Bits; }

ZoneMeter MeterOf(const WhiteMeter& config) {
  ZoneMeter meter = {.tap = Tap::kMatrix, .window = RectOf(config.window)};
  if (config.mode == kWhiteInRgb) {
    meter.highest = {Below(config.cr), Below(config.min_luma), Below(config.cb), 1};
    return meter;
  }
  meter.conversion = kMeterYcbcr;
  meter.lowest = {Above(config.min_luma), Above(config.min_chroma), Above(config.min_chroma), 0};
  if (config.has_max_luma != 0 && config.max_luma != 0) meter.highest[0] = Below(config.max_luma);
  meter.neutrality = {{config.cb / k8Bits, config.cr / k8Bits}, Below(config.max_chroma_sum)};
  return meter;
}

ZoneMeter MeterOf(const ExposureMeter& config, uint32_t zones) {
  constexpr double kThird = 85 / k8Bits;
  const Weights mean = {kThird, kThird, kThird, 0};
  return {.tap = Tap::kShading,
          .window = ZonedRect(config.window, zones, ~1U),
          .zones = {zones, zones},
          .conversion = Matrix{config.mode == kMeanOfChannels ? mean : kMeterYcbcr[0]}};
}

HistogramMeter MeterOf(const HistogramConfig& config, const Generation& generation) {
  const uint32_t zones = generation.zones;
  HistogramMeter meter = {.tap = config.mode == kOfLuma ? Tap::kGamma : Tap::kMatrix,
                          .window = ZonedRect(config.window, zones, ~0U),
                          .step = LowBits(config.step, 7),
                          .bins = generation.bins,
                          .zones = {zones, zones},
                          .weights = {}};
  if (config.mode == kOfLuma) meter.components = {{0.299, 0.587, 0.114, 0}};
  for (const Channel channel : {kRed, kGreen, kBlue}) {
    if (config.mode == kOfRgb || config.mode == uint32_t{kOfRed} + channel) {
      meter.components.emplace_back()[channel] = 1;
    }
  }
  for (uint32_t i = 0; i < zones * zones; ++i)
    meter.weights.push_back(LowBits(config.weights[i], 5));
  return meter;
}

}  // namespace

void Registers::AddCorrections(Settings& settings) const {
  if (On(Block::kBlackLevel) && black_level_.measured == 0) {
    settings.black_level = Channels(black_level_, [](int16_t level) {
      return SignedBits(static_cast<uint16_t>(level), 13) / k12Bits;
    });
  }
  if (On(Block::kCompandBlackLevel)) {
    settings.black_level =
        Channels(compand_black_level_, [](uint32_t level) { return LowBits(level, 20) / k20Bits; });
  }
  if (On(Block::kCompression)) settings.raw_curve = CurveOf(compression_);
  if (On(Block::kShading)) settings.shading = ShadingOf(shading_, generation_.shading_bits);
  if (On(Block::kGains)) {
    settings.gains = Channels(gains_, [](uint16_t gain) { return LowBits(gain, 10) / k8Bits; });
  }
  settings.demosaic = !On(Block::kDemosaicBypass);
  if (On(Block::kMatrix)) settings.matrix = MatrixOf(matrix_);
  if (On(Block::kGamma)) settings.gamma = CurveOf(gamma_, generation_);
  if (On(Block::kAdjustment)) {
    settings.adjustment = {.brightness = processing_.brightness / k8Bits,
                           .contrast = processing_.contrast / 128.,
                           .saturation = processing_.saturation / 128.,
                           .hue = -processing_.hue * 90 / 128.};
  }
}

void Registers::AddMeters(Settings& settings) const {
  if (On(Block::kWhiteMeter)) settings.zone_meters[kWhite] = MeterOf(white_);
  if (On(Block::kExposureMeter)) {
    settings.zone_meters[kExposure] = MeterOf(exposure_, generation_.zones);
  }
  if (histogram_.mode != kNoHistogram) {
    settings.histogram_meters[kExposure] = MeterOf(histogram_, generation_);
  }
}

Settings Registers::ToSettings() const {
  Settings settings;
  AddCorrections(settings);
  AddMeters(settings);
  for (const Block block : {Block::kDefects, Block::kDegamma, Block::kFilter, Block::kDenoise,
                            Block::kEffects, Block::kFocusMeter, Block::kExpansion}) {
    if (On(block)) settings.unmodelled.emplace_back(kBlocks[static_cast<size_t>(block)].name);
  }
  if (On(Block::kBlackLevel) && black_level_.measured != 0) {
    settings.unmodelled.emplace_back("measured black level (BLS)");
  }
  if (On(Block::kExposureMeter) && exposure_.stops != 0) {
    settings.unmodelled.emplace_back("exposure statistics that stop after a frame (AEC)");
  }
  if (On(Block::kGamma) && generation_.long_gamma && LowBits(gamma_.equal_steps, 1) == 0) {
    settings.unmodelled.emplace_back("logarithmic steps of the 34-point gamma (GOC)");
  }
  return settings;
}

}  // namespace v4l2emu::isp::rkisp1
