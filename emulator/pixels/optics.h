// The faults of a real lens and sensor, which an ISP is there to correct.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "emulator/pixels/image.h"
#include "emulator/pixels/picture.h"

namespace v4l2emu::pixels {

// Row by row. Rows and columns are red, green and blue.
using ColourMatrix = std::array<double, 9>;
inline constexpr ColourMatrix kSameColours = {1, 0, 0, 0, 1, 0, 0, 0, 1};

// Nothing if the matrix all but loses a colour.
std::optional<ColourMatrix> Inverse(const ColourMatrix& matrix);

struct Optics {
  // What the pixels of each colour take from the scene's linear red, green and blue.
  struct Response {
    uint32_t kelvin = 0;
    ColourMatrix matrix = kSameColours;
  };

  // The share of the light that reaches the pixels of each colour, at the nodes of a square grid
  // that spans the pixel array, row by row.
  struct Shading {
    static constexpr size_t kNodes = 33;
    using Grid = std::array<float, kNodes * kNodes>;

    uint32_t kelvin = 0;
    std::array<Grid, 3> shares = {};
  };

  struct Noise {
    double full_well = 1;  // The electrons that reach full scale without gain.
    double read_noise = 0;
    uint32_t seed = 0;
  };

  // Both by rising temperature. Either may be empty, for no such fault.
  std::vector<Response> responses;
  std::vector<Shading> shadings;
  std::optional<Noise> noise;
};

// Whether the exposure's optics act. They do on the raw samples of a scene.
bool HasFaults(const Exposure& exposure, const Encoding& to);

// ReadOut, for an exposure that has faults.
Image ReadOutWithFaults(const Image& view, const Exposure& exposure, const Encoding& to,
                        ImagePool& pool);

}  // namespace v4l2emu::pixels
