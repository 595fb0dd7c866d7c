// The ISP's inner loops, compiled once for each kind of processor. Every kind gives the same
// numbers. Each line but a raw one is read and written in whole batches, and may be its own output.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "emulator/isp/line.h"

namespace v4l2emu::isp {

inline constexpr int kGainBits = 10;
inline constexpr int kUnitGain = 1 << kGainBits;
// The fractional bits of a byte while `encode` sums it.
inline constexpr int kByteFractionBits = 5;

// For a line's even and odd samples.
using Pair = std::array<int16_t, 2>;
// Each row has three weights and a constant. A term is weight * sample / kFullScale, rounded.
using FixedMatrix = std::array<std::array<int16_t, 4>, 3>;
using CurveTable = std::array<Sample, (kFullScale >> kDroppedBits)>;

// A curve that is straight within each of 64 equal parts of the range, which vectors can look up.
class Segments {
 public:
  static constexpr size_t kCount = 64;
  static constexpr int kWidthBits = kSampleBits - 6;
  using Levels = std::array<Sample, kCount + 1>;  // At the segments' ends.
  // Shuffles choose among 16 bytes. A segment's byte is the XOR of those at its place in its own
  // group of 16 and in all before it.
  using Bytes = std::array<uint8_t, kCount>;

  explicit Segments(const Levels& levels);

  const Levels& levels() const { return levels_; }
  // The low and high bytes of each segment's start, then those of its rise.
  const std::array<Bytes, 4>& bytes() const { return bytes_; }

 private:
  Levels levels_;
  alignas(16) std::array<Bytes, 4> bytes_;
};

using Inputs = std::array<const Sample*, 3>;
using Results = std::array<Sample*, 3>;

// Three lines of a mosaic, each with a sample before its start and one after its end. The middle
// one holds green and its own colour.
struct Neighbourhood {
  const Sample* above;
  const Sample* line;
  const Sample* below;
  bool starts_with_green;
};

struct Limits {
  std::array<Sample, 4> lowest;
  std::array<Sample, 4> highest;
  // The second and third channels' distances from `centre` add up to no more than `distance`.
  Pair centre;
  int16_t distance;
};

struct Kernels {
  const char* name;
  // Scales `depth` bits, in bytes if that is 8, and subtracts black.
  void (*level)(const uint8_t* raw, uint32_t depth, Pair black, Sample* out, size_t width);
  void (*amplify)(const Sample* in, Pair gains, Sample* out, size_t width);
  // The gains lie `weight` / kFullScale of the way from `first` to `second`.
  void (*shade)(const Sample* in, const int16_t* first, const int16_t* second, int16_t weight,
                Sample* out, size_t width);
  void (*look_up)(const Sample* in, const CurveTable& table, Sample* out, size_t width);
  void (*interpolate)(const Sample* in, const Segments& curve, Sample* out, size_t width);
  // Bilinear, into the line's own colour, green and the other colour.
  void (*demosaic)(const Neighbourhood& in, Results out, size_t width);
  // The sums have kDroppedBits less than a sample.
  void (*transform)(Inputs in, const FixedMatrix& matrix, Results out, size_t width);
  // The sums are rounded down to bytes.
  void (*encode)(Inputs in, const FixedMatrix& matrix, std::array<uint8_t*, 3> out, size_t width);

  // `in` has twice `width` samples.
  void (*split)(const Sample* in, Sample* even, Sample* odd, size_t width);
  // Sets `mask` to -1 within the limits and to 0 elsewhere, and adds 1 to `counts` within them.
  void (*accept)(std::array<const Sample*, 4> in, const Limits& limits, int16_t* mask,
                 int16_t* counts, size_t width);
  // A null mask passes every sample.
  void (*accumulate)(const Sample* in, const int16_t* mask, int32_t* sums, size_t width);
};

// Those that this processor can run, the fastest first.
std::vector<const Kernels*> SupportedKernels();
const Kernels& BestKernels();

}  // namespace v4l2emu::isp
