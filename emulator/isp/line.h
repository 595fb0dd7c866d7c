// The lines that pass from block to block, and their fixed-point numbers.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace v4l2emu::isp {

// From 0 to kFullScale - 1. The matrix and a CurveTable keep the upper 12 bits.
using Sample = int16_t;
inline constexpr int kSampleBits = 15;
inline constexpr int kFullScale = 1 << kSampleBits;
inline constexpr int kDroppedBits = 3;

// Kernels work on whole batches of samples, so that they need no code for a line's end.
inline constexpr size_t kBatch = 64;

// Zeroed and aligned, in whole batches, with one to spare at each end.
template <class T>
class LineOf {
 public:
  explicit LineOf(size_t width) : batches_((width + kBatch - 1) / kBatch + 2) {}

  T* data() { return reinterpret_cast<T*>(batches_.data()) + kBatch; }
  const T* data() const { return reinterpret_cast<const T*>(batches_.data()) + kBatch; }
  void Clear() { std::fill(batches_.begin(), batches_.end(), Batch{}); }

 private:
  struct alignas(64) Batch {
    std::array<T, kBatch> values;
  };

  std::vector<Batch> batches_;
};

using Line = LineOf<Sample>;

// Rounded and clamped. NaN becomes `lowest`.
inline int16_t Fixed(double value, double one, int16_t lowest = INT16_MIN) {
  const double scaled = value * one;
  if (!(scaled > lowest)) return lowest;
  return static_cast<int16_t>(std::lround(std::min<double>(scaled, INT16_MAX)));
}

inline Sample SampleOf(double level) { return Fixed(level, kFullScale, 0); }

}  // namespace v4l2emu::isp
