// What an ISP does to one frame, in no vendor's terms. Levels are fractions of full scale, and
// places are pixels of the raw frame. A block that is absent does nothing, and every value is safe.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "emulator/geometry/geometry.h"

namespace v4l2emu::isp {

// The sites of a mosaic. Where there are only three channels, they are the first three.
enum Channel { kRed, kGreen, kBlue, kGreenOfBlueLines };

template <class T>
using PerChannel = std::array<T, 4>;

// The weights of three channels, and a constant.
using Weights = std::array<double, 4>;
using Matrix = std::array<Weights, 3>;

// Straight between its points, which are in the order of x, and level beyond them.
struct Point {
  double x = 0;
  double y = 0;
};
using Curve = std::vector<Point>;

// Gains at the crossings of a grid: bilinear between them, and level beyond them.
struct Shading {
  std::vector<int32_t> columns;
  std::vector<int32_t> rows;
  PerChannel<std::vector<float>> gains;  // Row by row.
};

// Acts on luma and chroma, so only on outputs in YUV.
struct Adjustment {
  double brightness = 0;
  double contrast = 1;  // About black.
  double saturation = 1;
  double hue = 0;  // In degrees, from Cb towards Cr.
};

// Where a meter reads: after the block of that name. Before the demosaic, its sample is a 2x2
// square with four channels; after it, a pixel with three.
enum class Tap { kBlackLevel, kShading, kGains, kMatrix, kGamma };

// Sums each channel over each zone of a grid.
struct ZoneMeter {
  // A limit on the sum of the second and third channels' distances from `centre`.
  struct Neutrality {
    std::array<double, 2> centre = {0.5, 0.5};
    double distance = 1;
  };

  Tap tap = Tap::kGains;
  Rect window;
  Size zones = {1, 1};
  std::optional<Matrix> conversion;  // Comes before the limits and the sums.
  // A sample is accepted if it is within all of these, ends included.
  PerChannel<double> lowest = {0, 0, 0, 0};
  PerChannel<double> highest = {1, 1, 1, 1};
  std::optional<Neutrality> neutrality;
  bool sums_rejected = false;
};

struct HistogramMeter {
  Tap tap = Tap::kMatrix;
  Rect window;
  uint32_t step = 1;  // Between the samples that count, on both axes.
  uint32_t bins = 256;
  std::vector<Weights> components;  // A sample counts once for each of these.
  Size zones = {1, 1};
  std::vector<uint32_t> weights = {1};  // What a sample of each zone adds to its bin, row by row.
};

// For hardware whose parameters, and not its pads, describe an output.
struct OutputSettings {
  std::optional<Rect> crop;
  // From R'G'B' to the output's three channels, in place of what its colorimetry implies.
  std::optional<Matrix> conversion;
};

// The blocks are in the order of the chain.
struct Settings {
  std::optional<PerChannel<double>> black_level;  // Subtracted.
  std::optional<Curve> raw_curve;
  std::optional<Shading> shading;
  std::optional<PerChannel<double>> gains;
  std::optional<double> digital_gain;
  bool demosaic = true;  // Without it, each sample is a grey pixel.
  std::optional<Matrix> matrix;
  std::optional<Curve> gamma;
  std::optional<Adjustment> adjustment;
  std::map<uint32_t, OutputSettings> outputs;  // By Output::index.

  // By names that a parameter layout shares with its statistics layout.
  std::map<std::string, ZoneMeter> zone_meters;
  std::map<std::string, HistogramMeter> histogram_meters;

  // The blocks that the client has enabled and that nothing here models. The names are static.
  std::vector<std::string_view> unmodelled;
};

}  // namespace v4l2emu::isp
