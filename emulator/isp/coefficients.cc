#include "emulator/isp/coefficients.h"

#include <cmath>
#include <numbers>

namespace v4l2emu::isp {
namespace {

constexpr double kByteScale = 256;
constexpr double kNoChroma = 128;

Weights Scaled(Weights weights, double factor, double offset = 0) {
  for (double& weight : weights) weight *= factor;
  weights[3] += offset;
  return weights;
}

Weights Sum(Weights a, const Weights& b) {
  for (size_t i = 0; i < a.size(); ++i) a[i] += b[i];
  return a;
}

double BlackOf(const pixels::Encoding& encoding) { return encoding.limited_range ? 16 : 0; }

// To the values of bytes.
Matrix StandardConversion(const pixels::Encoding& to) {
  const Matrix rgb = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
  const auto level = [&](const Weights& weights) {
    return Scaled(weights, to.limited_range ? 219 : 255, BlackOf(to));
  };
  if (!to.yuv()) return {level(rgb[0]), level(rgb[1]), level(rgb[2])};
  const Weights luma = {to.luma.red, 1 - to.luma.red - to.luma.blue, to.luma.blue, 0};
  const auto chroma = [&](Channel channel) {
    const double span = to.limited_range ? 224 : 255;
    return Scaled(Sum(rgb[channel], Scaled(luma, -1)), span / (2 - 2 * luma[channel]), kNoChroma);
  };
  return {level(luma), chroma(kBlue), chroma(kRed)};
}

Matrix AdjustedConversion(const Matrix& yuv, const Adjustment& by, double black) {
  const double angle = by.hue * std::numbers::pi / 180;
  const double along = by.saturation * std::cos(angle);
  const double across = by.saturation * std::sin(angle);
  const Weights cb = Scaled(yuv[1], 1, -kNoChroma);
  const Weights cr = Scaled(yuv[2], 1, -kNoChroma);
  return {Scaled(yuv[0], by.contrast, black * (1 - by.contrast) + by.brightness * kByteScale),
          Sum(Scaled(cb, along, kNoChroma), Scaled(cr, -across)),
          Sum(Scaled(cr, along, kNoChroma), Scaled(cb, across))};
}

FixedMatrix FixedOf(const Matrix& matrix, double one) {
  FixedMatrix fixed;
  for (size_t row = 0; row < fixed.size(); ++row) {
    for (size_t i = 0; i < fixed[row].size(); ++i) fixed[row][i] = Fixed(matrix[row][i], one);
  }
  return fixed;
}

}  // namespace

FixedMatrix TransformOf(const Matrix& matrix) {
  return FixedOf(matrix, kFullScale >> kDroppedBits);
}

FixedMatrix EncoderOf(const pixels::Encoding& to, const std::optional<Matrix>& conversion,
                      const std::optional<Adjustment>& adjustment) {
  Matrix bytes = conversion.value_or(StandardConversion(to));
  if (conversion) {
    for (Weights& row : bytes) row = Scaled(row, kByteScale);
  }
  if (adjustment && to.yuv()) bytes = AdjustedConversion(bytes, *adjustment, BlackOf(to));
  // The kernel rounds down.
  for (Weights& row : bytes) row[3] += 0.5;
  return FixedOf(bytes, 1 << kByteFractionBits);
}

}  // namespace v4l2emu::isp
