#include "emulator/isp/shader.h"

#include <algorithm>

#include "emulator/isp/kernels.h"
#include "emulator/isp/mosaic.h"

namespace v4l2emu::isp {

bool Shader::Complete(const Shading& shading) {
  const size_t crossings = shading.columns.size() * shading.rows.size();
  return crossings > 0 &&
         std::ranges::all_of(shading.gains, [&](const auto& g) { return g.size() == crossings; });
}

Shader::Shader(const Shading& shading, const pixels::Encoding& encoding, Size size)
    : shading_(shading),
      encoding_(encoding),
      columns_(Locate(shading.columns, size.width)),
      rows_(Locate(shading.rows, size.height)),
      spreads_(4, {UINT32_MAX, Line(size.width)}) {}

void Shader::Apply(uint32_t y, Sample* line) {
  const Between& place = rows_[y];
  BestKernels().shade(line, GainsOf(place.first, y), GainsOf(place.second, y), place.weight, line,
                      columns_.size());
}

std::vector<Shader::Between> Shader::Locate(const std::vector<int32_t>& grid, uint32_t count) {
  std::vector<Between> places(count);
  uint32_t first = 0;
  for (uint32_t i = 0; i < count; ++i) {
    while (first + 1 < grid.size() && grid[first + 1] <= int64_t{i}) ++first;
    const int64_t past = int64_t{i} - grid[first];
    if (past < 0 || first + 1 == grid.size()) {
      places[i] = {first, first, 0};
    } else {
      const int64_t weight = past * kFullScale / (int64_t{grid[first + 1]} - grid[first]);
      places[i] = {first, first + 1, static_cast<int16_t>(weight)};
    }
  }
  return places;
}

const int16_t* Shader::GainsOf(uint32_t row, uint32_t y) {
  Spread& spread = spreads_[y % 2 * 2 + row % 2];
  int16_t* out = spread.gains.data();
  if (spread.row == row) return out;
  spread.row = row;
  const size_t count = shading_.columns.size();
  std::vector<int32_t> gains(count);
  for (size_t parity = 0; parity < 2; ++parity) {
    const float* from = &shading_.gains[ChannelsOfLine(encoding_, y)[parity]][row * count];
    for (size_t i = 0; i < count; ++i) gains[i] = Fixed(from[i], kUnitGain, 0);
    for (size_t x = parity; x < columns_.size(); x += 2) {
      const auto [first, second, weight] = columns_[x];
      const int32_t rise = (gains[second] - gains[first]) * weight + kFullScale / 2;
      out[x] = static_cast<int16_t>(gains[first] + (rise >> kSampleBits));
    }
  }
  return out;
}

}  // namespace v4l2emu::isp
