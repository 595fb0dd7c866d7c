// The inner loops that libyuv lacks, compiled once for each kind of processor. Every kind gives the
// same bytes, and none reads or writes past the ends of a line.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace v4l2emu::pixels {

// Weights are in 256ths.
template <typename Sample>
Sample Blend(Sample first, Sample second, uint32_t weight) {
  return static_cast<Sample>((first * (256 - weight) + second * weight + 128) >> 8);
}

// An output sample is Blend(input[first], input[second], weight).
struct Tap {
  uint32_t first = 0;
  uint32_t second = 0;
  uint32_t weight = 0;
};

// The taps of a line, and the same for vectors: eight outputs from 16 adjacent bytes.
class LineFilter {
 public:
  struct Block {
    alignas(16) std::array<uint8_t, 16> indices;
    alignas(16) std::array<uint16_t, 8> weights;
    uint32_t start;
  };

  LineFilter(std::vector<Tap> taps, uint32_t input_width);

  const std::vector<Tap>& taps() const { return taps_; }
  // For as many of the first outputs as allow it.
  const std::vector<Block>& blocks() const { return blocks_; }

 private:
  std::vector<Tap> taps_;
  std::vector<Block> blocks_;
};

// A line of a mosaic. It holds green and one more colour; its neighbours hold the third.
struct MosaicLine {
  const uint8_t* above;
  const uint8_t* line;
  const uint8_t* below;
  bool starts_with_green;
  uint8_t* own;
  uint8_t* green;
  uint8_t* other;
};

// The weights of three channels and a constant, in 65536ths.
using MixWeights = std::array<int32_t, 4>;

// What falls on a line of a sensor. Levels are in steps of its output.
struct SensorLine {
  const float* signal = nullptr;
  // The lens passes a share of it that lies between these.
  const float* shares_above = nullptr;
  const float* shares_below = nullptr;
  float below_weight = 0;
  // Their sum is scaled to the variance `shot_variance` x what is passed + `read_variance`.
  std::array<const float*, 2> noise = {};
  float shot_variance = 0;
  float read_variance = 0;
  float black = 0;
  float white = 0;
};

struct Kernels {
  const char* name;
  // Copies past the processor's cache. Other threads may not see it before hwy::FlushStream().
  void (*stream)(const uint8_t* in, uint8_t* out, size_t width);
  // Even samples from one line and odd ones from another.
  void (*weave)(const uint8_t* even, const uint8_t* odd, uint8_t* out, size_t width);
  // Bilinear. The line is mirrored at its ends.
  void (*demosaic)(const MosaicLine& line, size_t width);
  // The weighted sum, rounded down and clamped.
  void (*mix)(std::array<const uint8_t*, 3> in, MixWeights weights, uint8_t* out, size_t width);
  void (*blend)(const uint8_t* first, const uint8_t* second, uint32_t weight, uint8_t* out,
                size_t width);
  void (*filter)(const uint8_t* in, const LineFilter& filter, uint8_t* out);
  // The mean of two lines, and then of each pair of its samples. `width` is the result's.
  void (*halve)(const uint8_t* first, const uint8_t* second, uint8_t* out, size_t width);
  // CSI-2's RAW10, RAW12 or RAW14, in whole groups.
  void (*pack_mipi)(const uint16_t* in, uint32_t depth, uint8_t* out, size_t width);
  // Black, what the lens passes and noise, rounded and clamped.
  void (*expose)(const SensorLine& line, uint16_t* out, size_t width);
};

// Those that this processor can run, the fastest first.
std::vector<const Kernels*> SupportedKernels();
const Kernels& BestKernels();

}  // namespace v4l2emu::pixels
