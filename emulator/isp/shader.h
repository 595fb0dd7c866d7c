// Applies a grid of shading gains, line by line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "emulator/isp/line.h"
#include "emulator/isp/settings.h"
#include "emulator/pixels/encoding.h"

namespace v4l2emu::isp {

class Shader {
 public:
  // Whether the grid has a gain for each crossing.
  static bool Complete(const Shading& shading);

  // `shading` is complete, and outlives this.
  Shader(const Shading& shading, const pixels::Encoding& encoding, Size size);

  void Apply(uint32_t y, Sample* line);

 private:
  // A place between two of the grid's columns or rows.
  struct Between {
    uint32_t first;
    uint32_t second;
    int16_t weight;
  };
  // A row of the grid with a gain for each sample of an even or an odd line.
  struct Spread {
    uint32_t row;
    Line gains;
  };

  static std::vector<Between> Locate(const std::vector<int32_t>& grid, uint32_t count);
  const int16_t* GainsOf(uint32_t row, uint32_t y);

  const Shading& shading_;
  pixels::Encoding encoding_;
  std::vector<Between> columns_;
  std::vector<Between> rows_;
  std::vector<Spread> spreads_;  // By the parities of the line and of the row.
};

}  // namespace v4l2emu::isp
