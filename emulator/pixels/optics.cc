#include "emulator/pixels/optics.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include "emulator/pixels/kernels.h"
#include "emulator/pixels/sensor.h"

namespace v4l2emu::pixels {
namespace {

constexpr size_t kNodes = Optics::Shading::kNodes;

// The two entries about a temperature, and how far it lies from the first to the second. Colour is
// close to linear in the temperature's reciprocal.
template <class Entry>
struct Between {
  Between(const std::vector<Entry>& entries, uint32_t kelvin) {
    const auto hotter = std::ranges::upper_bound(entries, kelvin, {}, &Entry::kelvin);
    first = &*(hotter == entries.begin() ? hotter : hotter - 1);
    second = hotter == entries.end() ? first : &*hotter;
    if (first == second) return;
    weight = (1. / kelvin - 1. / first->kelvin) / (1. / second->kelvin - 1. / first->kelvin);
  }

  const Entry* first = nullptr;
  const Entry* second = nullptr;
  double weight = 0;
};

ColourMatrix ResponseUnder(const Light& light, const Optics& optics) {
  if (optics.responses.empty()) {
    const auto [red, green, blue] = ColourOf(light);
    return {red, 0, 0, 0, green, 0, 0, 0, blue};
  }
  const Between<Optics::Response> at(optics.responses, light.kelvin);
  ColourMatrix matrix;
  for (size_t i = 0; i < matrix.size(); ++i) {
    matrix[i] = light.brightness * std::lerp(at.first->matrix[i], at.second->matrix[i], at.weight);
  }
  return matrix;
}

// A pixel without a filter counts as green.
uint32_t FilterAt(const Encoding& encoding, uint32_t x, uint32_t y) {
  return encoding.bayer() ? encoding.ColourAt(x, y) : 1;
}

// The signal of each pixel, before the lens takes its share.
class ColourFilters {
 public:
  ColourFilters(const Image& view, const Encoding& to, const ColourMatrix& response, double scale)
      : view_(view), to_(to) {
    const LumaWeights luma;
    const std::array<double, 3> unfiltered = {luma.red, 1 - luma.red - luma.blue, luma.blue};
    const double green = response[3] + response[4] + response[5];
    for (uint32_t value = 0; value < 256; ++value) {
      const double light = scale * LightOf(value / 255.);
      for (size_t i = 0; i < response.size(); ++i) {
        const double weight = to.bayer() ? response[i] : green * unfiltered[i % 3];
        tables_[i / 3][i % 3][value] = static_cast<float>(weight * light);
      }
    }
    for (std::vector<float>& line : lines_) line.resize(view.width());
  }

  // Lines are asked for in order.
  const float* Line(uint32_t y) {
    float* out = lines_[y % kLinePeriod].data();
    const size_t width = view_.width();
    const auto repeats = [&](size_t channel) { return view_.plane(channel).Repeats(y, width); };
    if (repeats(0) && repeats(1) && repeats(2)) return out;
    const uint8_t* red = view_.plane(0).Row(y);
    const uint8_t* green = view_.plane(1).Row(y);
    const uint8_t* blue = view_.plane(2).Row(y);
    for (uint32_t first = 0; first < 2; ++first) {
      const auto& table = tables_[FilterAt(to_, first, y)];
      for (size_t x = first; x < width; x += 2) {
        out[x] = table[0][red[x]] + table[1][green[x]] + table[2][blue[x]];
      }
    }
    return out;
  }

 private:
  const Image& view_;
  Encoding to_;
  // By the filter's colour, the scene's channel, and its value.
  std::array<std::array<std::array<float, 256>, 3>, 3> tables_ = {};
  std::array<std::vector<float>, kLinePeriod> lines_;
};

// A place between two nodes of the shading grid.
struct GridPlace {
  size_t node = 0;
  float weight = 0;  // Of the next node.
};

// Of `count` pixels that are read from `length` of the array's, from `start` on.
std::vector<GridPlace> PlacesOnGrid(uint32_t count, double start, double length, uint32_t array,
                                    bool flipped) {
  std::vector<GridPlace> places(count);
  for (uint32_t i = 0; i < count; ++i) {
    const double centre = start + length * ((flipped ? count - 1 - i : i) + 0.5) / count;
    const double at = std::clamp(centre / std::max(array, 1U), 0., 1.) * (kNodes - 1);
    const size_t node = std::min(static_cast<size_t>(at), kNodes - 2);
    places[i] = {node, static_cast<float>(at - static_cast<double>(node))};
  }
  return places;
}

// The lens's shares on the rows of the grid above and below each line.
class Vignette {
 public:
  Vignette(const Exposure& exposure, const Encoding& to, Size size)
      : to_(to),
        columns_(PlacesOnGrid(size.width, exposure.crop.left, exposure.crop.width,
                              exposure.array.width, exposure.horizontal_flip)),
        rows_(PlacesOnGrid(size.height, exposure.crop.top, exposure.crop.height,
                           exposure.array.height, exposure.vertical_flip)) {
    for (auto& grid : grids_) grid.fill(1);
    if (exposure.optics->shadings.empty()) return;
    const Between<Optics::Shading> at(exposure.optics->shadings, exposure.light.kelvin);
    for (size_t colour = 0; colour < grids_.size(); ++colour) {
      for (size_t i = 0; i < grids_[colour].size(); ++i) {
        grids_[colour][i] = std::lerp(at.first->shares[colour][i], at.second->shares[colour][i],
                                      static_cast<float>(at.weight));
      }
    }
  }

  void Shade(uint32_t y, SensorLine& line) {
    line.shares_above = GridRow(rows_[y].node, y);
    line.shares_below = GridRow(rows_[y].node + 1, y);
    line.below_weight = rows_[y].weight;
  }

 private:
  struct Row {
    size_t node = kNodes;
    std::vector<float> shares;
  };

  // With the colours of line `y`.
  const float* GridRow(size_t node, uint32_t y) {
    Row& row = kept_[y % kLinePeriod][node % 2];
    if (std::exchange(row.node, node) == node) return row.shares.data();
    row.shares.resize(columns_.size());
    for (uint32_t first = 0; first < 2; ++first) {
      const float* grid = &grids_[FilterAt(to_, first, y)][node * kNodes];
      for (size_t x = first; x < columns_.size(); x += 2) {
        const auto [left, weight] = columns_[x];
        row.shares[x] = grid[left] + (grid[left + 1] - grid[left]) * weight;
      }
    }
    return row.shares.data();
  }

  Encoding to_;
  std::vector<GridPlace> columns_;
  std::vector<GridPlace> rows_;
  std::array<Optics::Shading::Grid, 3> grids_ = {};
  std::array<std::array<Row, 2>, kLinePeriod> kept_;
};

constexpr size_t kNoisePeriod = 8192;

// Numbers for new pixels would cost more than all the rest, so a line's noise is the sum of two
// runs of these, which start at random places. Their mean is 0, and their variance a half.
const std::vector<float>& NoiseRuns() {
  static const auto* const kRuns = [] {
    std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same on every run.
    std::vector<double> bell(kNoisePeriod);
    for (double& value : bell) {
      for (int i = 0; i < 6; ++i) value += static_cast<double>(random());
    }
    const double mean = std::accumulate(bell.begin(), bell.end(), 0.) / kNoisePeriod;
    for (double& value : bell) value -= mean;
    const double variance =
        std::inner_product(bell.begin(), bell.end(), bell.begin(), 0.) / kNoisePeriod;
    auto* runs = new std::vector<float>(kNoisePeriod + kMaxDimension);
    for (size_t i = 0; i < runs->size(); ++i) {
      (*runs)[i] = static_cast<float>(bell[i % kNoisePeriod] / std::sqrt(2 * variance));
    }
    return runs;
  }();
  return *kRuns;
}

}  // namespace

std::optional<ColourMatrix> Inverse(const ColourMatrix& matrix) {
  const auto at = [&](size_t row, size_t column) { return matrix[row % 3 * 3 + column % 3]; };
  ColourMatrix inverse;
  for (size_t i = 0; i < inverse.size(); ++i) {
    const size_t row = i % 3 + 1;
    const size_t column = i / 3 + 1;
    inverse[i] =
        at(row, column) * at(row + 1, column + 1) - at(row, column + 1) * at(row + 1, column);
  }
  const double determinant = at(0, 0) * inverse[0] + at(0, 1) * inverse[3] + at(0, 2) * inverse[6];
  if (std::abs(determinant) < 1e-3) return std::nullopt;
  for (double& value : inverse) value /= determinant;
  return inverse;
}

bool HasFaults(const Exposure& exposure, const Encoding& to) {
  return exposure.optics != nullptr && to.raw() && exposure.pattern == TestPattern::kOff;
}

Image ReadOutWithFaults(const Image& view, const Exposure& exposure, const Encoding& to,
                        ImagePool& pool) {
  Image out = view ? pool.New(to, view.size()) : Image();
  if (!out) return {};
  const Optics& optics = *exposure.optics;
  const Levels levels = LevelsOf(exposure, to);
  const double span = levels.white - levels.black;
  ColourFilters filters(view, to, ResponseUnder(exposure.light, optics),
                        UsableGain(exposure.gain) * span);
  Vignette vignette(exposure, to, view.size());

  SensorLine line = {.black = static_cast<float>(levels.black),
                     .white = static_cast<float>(levels.white)};
  const Optics::Noise noise = optics.noise.value_or(Optics::Noise());
  if (optics.noise) {
    const double per_electron = UsableGain(exposure.amplification) * span / noise.full_well;
    const double read = noise.read_noise * per_electron;
    line.shot_variance = static_cast<float>(per_electron);
    line.read_variance = static_cast<float>(read * read);
  }
  std::mt19937_64 random(exposure.frame * 0x9e3779b97f4a7c15 + noise.seed);
  std::vector<uint16_t> wide(to.depth > 8 ? 0 : view.width());
  for (uint32_t y = 0; y < view.height(); ++y) {
    line.signal = filters.Line(y);
    vignette.Shade(y, line);
    for (const float*& run : line.noise) run = &NoiseRuns()[random() % kNoisePeriod];
    BestKernels().expose(line, wide.empty() ? out.plane(0).Row<uint16_t>(y) : wide.data(),
                         view.width());
    std::transform(wide.begin(), wide.end(), out.plane(0).Row(y),
                   [](uint16_t sample) { return static_cast<uint8_t>(sample); });
  }
  return out;
}

}  // namespace v4l2emu::pixels
