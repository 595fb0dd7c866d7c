// ip3p: every block at a fixed place, each under a flag that says whether to take it.
#include <linux/videodev2.h>

#include <algorithm>
#include <utility>

#include "emulator/isp/layouts/ipu3.h"
#include "emulator/isp/layouts/ipu3_abi.h"

namespace v4l2emu::isp::ipu3 {
namespace {

constexpr double k13Bits = 1 << 13;

constexpr std::pair<Use, std::string_view> kUnmodelled[] = {
    {Use::kGains, "the denoising part of acc_bnr"},
    {Use::kGreenDisparity, "green disparity correction (acc_green_disparity)"},
    {Use::kEdgeEnhancement, "edge enhancement (acc_iefd)"},
    {Use::kEarlyChromaDenoise, "chroma denoising (acc_chnr_c0)"},
    {Use::kLumaDenoise, "luma sharpening and denoising (acc_y_ee_nr)"},
    {Use::kChromaDenoise, "chroma denoising (acc_chnr)"},
    {Use::kColourControl, "total colour control (acc_tcc)"},
    {Use::kAdvancedDenoise, "advanced denoising (acc_anr)"},
    {Use::kFilterResponse, "filter response statistics (acc_awb_fr)"},
    {Use::kExposureMeter, "exposure histograms (acc_ae)"},
    {Use::kFocusMeter, "focus statistics (acc_af)"},
    {Use::kLinearization, "linearization (lin_vmem_params)"},
    {Use::kTemporalDenoise, "temporal denoising (tnr3_vmem_params)"},
    {Use::kExtraDenoise, "extra denoising (xnr3_vmem_params)"},
};
constexpr std::string_view kUnmodelledShading = "lens shading (acc_shd)";

bool Uses(Payload payload, Use use) {
  const auto bit = static_cast<size_t>(use);
  return (kUseField.Read(payload)[bit / 32] >> bit % 32 & 1) != 0;
}

PerChannel<double> LevelsOf(const Sites& sites, double base, double one) {
  return {base + sites.red / one, base + sites.green_of_red / one, base + sites.blue / one,
          base + sites.green_of_blue / one};
}

Matrix MatrixOf(const Coefficients& coefficients, double one) {
  Matrix matrix;
  for (size_t row = 0; row < matrix.size(); ++row) {
    const auto [red, green, blue, constant] = coefficients[row];
    matrix[row] = {red / one, green / one, blue / one, constant / k13Bits};
  }
  return matrix;
}

// No header says where the entries lie. The driver's default table rises by 16, then 32, then 64,
// which is taken to be the identity, and so to give their places.
Curve CurveOf(const GammaTable& table) {
  Curve curve = {{0, 0}};
  int input = 47;
  for (const uint16_t level : table) {
    input += input < 2111 ? 16 : (input < 4159 ? 32 : 64);
    curve.push_back({input / k13Bits, LowBits(level, 13) / k13Bits});
  }
  return curve;
}

// The driver finds these faults as it takes the buffer for a frame, and not at QBUF.
Result FindFault(Payload payload) {
  if (payload.size() < kParametersSize) {
    return Error(EINVAL, "bytesused is %d, and ip3p parameters have %d", payload.size(),
                 kParametersSize);
  }
  if (Uses(payload, Use::kDefects)) return Error(EINVAL, "the driver does not support acc_dpc");
  const uint32_t columns = kShadingField.Read(payload).columns;
  if (Uses(payload, Use::kShading) && (columns == 0 || columns > kMaxShadingColumns)) {
    return Error(EINVAL, "the grid of acc_shd has a width of %d, which must be 1 to %d", columns,
                 kMaxShadingColumns);
  }
  const auto check = [&](Use use, const Grid& grid, const char* name) {
    if (!Uses(payload, use) || grid.columns > 0) return Ok();
    return Error(EINVAL, "the grid of %s has a width of 0", name);
  };
  RETURN_IF_ERROR(
      check(Use::kFilterResponse, kFilterResponseGridField.Read(payload), "acc_awb_fr"));
  RETURN_IF_ERROR(check(Use::kFocusMeter, kFocusGridField.Read(payload), "acc_af"));
  return check(Use::kWhiteMeter, kWhiteMeterField.Read(payload).grid, "acc_awb");
}

class ImguDecoder : public Decoder {
 public:
  // The driver's defaults.
  ImguDecoder() {
    SetGains({16, 16, 16, 16});
    SetMatrix({{{9775, -2671, 1087, 0}, {-1071, 8303, 815, 0}, {-23, -7887, 16103, 0}}});
    SetConversion({{{4898, 9617, 1867, 0}, {-2410, -4732, 7143, 0}, {10076, -8437, -1638, 0}}});
    SetMeter({8191, 8191, 8191, 8191 | kMeterOn | kSumsSaturated, {16, 16, 3 | 3 << 3}});
  }

  Result Apply(Payload payload) override {
    RETURN_IF_ERROR(FindFault(payload));
    if (Uses(payload, Use::kBlackLevel)) {
      settings_.black_level = LevelsOf(kBlackLevelField.Read(payload), 0, 1 << 10);
    }
    if (Uses(payload, Use::kGains)) SetGains(kGainsField.Read(payload));
    if (Uses(payload, Use::kMatrix)) SetMatrix(kMatrixField.Read(payload));
    if (Uses(payload, Use::kGamma)) {
      settings_.gamma.reset();
      if (LowBits(kGammaOnField.Read(payload), 1) != 0) {
        settings_.gamma = CurveOf(kGammaField.Read(payload));
      }
    }
    if (Uses(payload, Use::kConversion)) SetConversion(kConversionField.Read(payload));
    if (Uses(payload, Use::kWhiteMeter)) SetMeter(kWhiteMeterField.Read(payload));
    if (Uses(payload, Use::kShading)) {
      SetUnmodelled(kUnmodelledShading, (kShadingField.Read(payload).flags & kShadingOn) != 0);
    }
    for (const auto& [use, name] : kUnmodelled) {
      if (Uses(payload, use)) SetUnmodelled(name, true);
    }
    return Ok();
  }

  Settings settings() const override { return settings_; }

 private:
  void SetGains(const Sites& gains) { settings_.gains = LevelsOf(gains, 1, k13Bits); }
  void SetMatrix(const Coefficients& matrix) { settings_.matrix = MatrixOf(matrix, k13Bits); }

  void SetConversion(const Coefficients& coefficients) {
    Matrix matrix = MatrixOf(coefficients, 1 << 14);
    // Chroma is signed until it is written.
    matrix[1][3] += 0.5;
    matrix[2][3] += 0.5;
    settings_.outputs[0].conversion = settings_.outputs[1].conversion = matrix;
  }

  void SetMeter(const WhiteMeter& config) {
    settings_.zone_meters.clear();
    if ((config.max_blue & kMeterOn) == 0) return;
    const Grid& grid = config.grid;
    // A sample that only lower bits put above the limit is not saturated.
    const auto limit = [](uint16_t level) { return (LowBits(level, 13) + 0.75) / k13Bits; };
    settings_.zone_meters[kCells] = {
        .tap = Tap::kShading,
        .window = {grid.left & kGridStartMask, grid.top & kGridStartMask,
                   uint32_t{grid.columns} << LowBits(grid.log2_cell, 3),
                   uint32_t{grid.rows} << LowBits(grid.log2_cell >> 3U, 3)},
        .zones = {grid.columns, grid.rows},
        .highest = {limit(config.max_red), limit(config.max_green_of_red), limit(config.max_blue),
                    limit(config.max_green_of_blue)},
        .sums_rejected = (config.max_blue & kSumsSaturated) != 0};
  }

  void SetUnmodelled(std::string_view name, bool enabled) {
    std::vector<std::string_view>& names = settings_.unmodelled;
    if ((std::ranges::find(names, name) != names.end()) == enabled) return;
    if (enabled) return names.push_back(name);
    std::erase(names, name);
  }

  Settings settings_;
};

}  // namespace

constinit const ParameterLayout kParameters = {
    v4l2_fourcc('i', 'p', '3', 'p'), "IPU3 processing parameters", kParametersSize,
    [](Payload /*payload*/) { return Ok(); },
    [](uint32_t /*revision*/) -> std::unique_ptr<Decoder> {
      return std::make_unique<ImguDecoder>();
    }};

}  // namespace v4l2emu::isp::ipu3
