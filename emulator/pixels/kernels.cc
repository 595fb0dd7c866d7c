// Highway includes this file once for each target. Its own run-time dispatch lives in libhwy, whose
// version 1.0 spends 12 ms calibrating a timer as it loads, so the choice is made here instead.
#include "emulator/pixels/kernels.h"

#include <algorithm>
#include <cmath>
#include <utility>

// Memory, not arithmetic, limits these loops, so wider targets would only cost compile time.
#define HWY_DISABLED_TARGETS \
  ((HWY_AVX2 - 1) | HWY_SSE4 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
// With these, a target needs only the feature that it is named after.
#define HWY_DISABLE_BMI2_FMA
#define HWY_DISABLE_F16C
#define HWY_DISABLE_PCLMUL_AES
// Highway's assertions call into its library.
#define HWY_IS_DEBUG_BUILD 0

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "emulator/pixels/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace v4l2emu::pixels::HWY_NAMESPACE {
namespace {

#if HWY_TARGET != HWY_SCALAR
namespace hn = hwy::HWY_NAMESPACE;
using Bytes = hn::ScalableTag<uint8_t>;
using Words = hn::ScalableTag<uint16_t>;
using Longs = hn::ScalableTag<int32_t>;

HWY_INLINE hn::Vec<Bytes> Average(const uint8_t* first, const uint8_t* second) {
  return hn::AverageRound(hn::LoadU(Bytes(), first), hn::LoadU(Bytes(), second));
}

template <class Tag>
HWY_INLINE hn::Vec<Tag> LoadWidened(Tag tag, const uint8_t* from) {
  return hn::PromoteTo(tag, hn::LoadU(hn::Rebind<uint8_t, Tag>(), from));
}

// The sum wraps on the way, but its result fits in 16 bits.
template <class Tag, class Vec = hn::Vec<Tag>>
HWY_INLINE void StoreBlend(Tag tag, Vec first, Vec second, Vec weight, uint8_t* out) {
  const Vec base = hn::Add(hn::ShiftLeft<8>(first), hn::Set(tag, 128));
  const Vec sum = hn::Add(base, hn::Mul(hn::Sub(second, first), weight));
  const hn::Rebind<uint8_t, Tag> narrow;
  const auto result = hn::BitCast(hn::RebindToSigned<Tag>(), hn::ShiftRight<8>(sum));
  hn::StoreU(hn::DemoteTo(narrow, result), narrow, out);
}
#endif

void StreamLine(const uint8_t* in, uint8_t* out, size_t width) {
  size_t x = 0;
#if HWY_TARGET != HWY_SCALAR
  const Bytes d;
  const size_t lanes = hn::Lanes(d);
  x = std::min(width, (lanes - reinterpret_cast<uintptr_t>(out) % lanes) % lanes);
  std::copy_n(in, x, out);
  for (; x + lanes <= width; x += lanes) hn::Stream(hn::LoadU(d, in + x), d, out + x);
#endif
  std::copy(in + x, in + width, out + x);
}

void Weave(const uint8_t* even, const uint8_t* odd, uint8_t* out, size_t width) {
  size_t x = 0;
#if HWY_TARGET != HWY_SCALAR
  const Bytes d;
  for (; x + hn::Lanes(d) <= width; x += hn::Lanes(d)) {
    hn::StoreU(hn::OddEven(hn::LoadU(d, odd + x), hn::LoadU(d, even + x)), d, out + x);
  }
#endif
  for (; x < width; ++x) out[x] = x % 2 == 0 ? even[x] : odd[x];
}

HWY_INLINE uint8_t Mean(uint8_t a, uint8_t b) { return static_cast<uint8_t>((a + b + 1) / 2); }

void DemosaicPixel(const MosaicLine& m, size_t x, size_t width) {
  const size_t left = x > 0 ? x - 1 : std::min<size_t>(1, width - 1);
  const size_t right = x + 1 < width ? x + 1 : left;
  const uint8_t across = Mean(m.line[left], m.line[right]);
  const uint8_t down = Mean(m.above[x], m.below[x]);
  const uint8_t corners =
      Mean(Mean(m.above[left], m.above[right]), Mean(m.below[left], m.below[right]));
  const bool green = (x % 2 == 0) == m.starts_with_green;
  m.own[x] = green ? across : m.line[x];
  m.green[x] = green ? m.line[x] : Mean(across, down);
  m.other[x] = green ? down : corners;
}

void Demosaic(const MosaicLine& line, size_t width) {
  // A copy, which the stores below cannot alias.
  const MosaicLine m = line;
  size_t x = 0;
  for (; x < std::min<size_t>(2, width); ++x) DemosaicPixel(m, x, width);
#if HWY_TARGET != HWY_SCALAR
  const Bytes d;
  const size_t lanes = hn::Lanes(d);
  const uint16_t green_bytes = m.starts_with_green ? 0x00ff : 0xff00;
  const auto green = hn::MaskFromVec(hn::BitCast(d, hn::Set(Words(), green_bytes)));
  for (; lanes < width && x + 2 < width; x += lanes) {
    // The last vector overlaps the one before it, at an even offset that leaves a right neighbour.
    x = std::min(x, (width - 1 - lanes) & ~size_t{1});
    if (x == 0) break;
    const auto centre = hn::LoadU(d, m.line + x);
    const auto across = Average(m.line + x - 1, m.line + x + 1);
    const auto down = Average(m.above + x, m.below + x);
    const auto corners = hn::AverageRound(Average(m.above + x - 1, m.above + x + 1),
                                          Average(m.below + x - 1, m.below + x + 1));
    hn::StoreU(hn::IfThenElse(green, across, centre), d, m.own + x);
    hn::StoreU(hn::IfThenElse(green, centre, hn::AverageRound(across, down)), d, m.green + x);
    hn::StoreU(hn::IfThenElse(green, down, corners), d, m.other + x);
  }
#endif
  for (; x < width; ++x) DemosaicPixel(m, x, width);
}

void Mix(std::array<const uint8_t*, 3> in, MixWeights weights, uint8_t* out, size_t width) {
  const auto [a, b, c] = in;
  const auto [of_a, of_b, of_c, constant] = weights;
  size_t x = 0;
#if HWY_TARGET != HWY_SCALAR
  const Longs d;
  const hn::Rebind<uint8_t, Longs> narrow;
  for (; x + hn::Lanes(d) <= width; x += hn::Lanes(d)) {
    auto sum = hn::Add(hn::Mul(LoadWidened(d, a + x), hn::Set(d, of_a)), hn::Set(d, constant));
    sum = hn::Add(hn::Mul(LoadWidened(d, b + x), hn::Set(d, of_b)), sum);
    sum = hn::Add(hn::Mul(LoadWidened(d, c + x), hn::Set(d, of_c)), sum);
    hn::StoreU(hn::DemoteTo(narrow, hn::ShiftRight<16>(sum)), narrow, out + x);
  }
#endif
  for (; x < width; ++x) {
    const int32_t sum = a[x] * of_a + b[x] * of_b + c[x] * of_c + constant;
    out[x] = static_cast<uint8_t>(std::clamp(sum >> 16, 0, 255));
  }
}

void BlendLines(const uint8_t* first, const uint8_t* second, uint32_t weight, uint8_t* out,
                size_t width) {
  size_t x = 0;
#if HWY_TARGET != HWY_SCALAR
  const Words d;
  const auto weights = hn::Set(d, static_cast<uint16_t>(weight));
  for (; x + hn::Lanes(d) <= width; x += hn::Lanes(d)) {
    StoreBlend(d, LoadWidened(d, first + x), LoadWidened(d, second + x), weights, out + x);
  }
#endif
  for (; x < width; ++x) out[x] = Blend(first[x], second[x], weight);
}

void Filter(const uint8_t* in, const LineFilter& filter, uint8_t* out) {
  size_t x = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::Full128<uint8_t> bytes;
  const hn::Full128<uint16_t> words;
  for (const LineFilter::Block& block : filter.blocks()) {
    const auto pairs =
        hn::BitCast(words, hn::TableLookupBytes(hn::LoadU(bytes, in + block.start),
                                                hn::Load(bytes, block.indices.data())));
    StoreBlend(words, hn::And(pairs, hn::Set(words, 0xff)), hn::ShiftRight<8>(pairs),
               hn::Load(words, block.weights.data()), out + x);
    x += block.weights.size();
  }
#endif
  for (; x < filter.taps().size(); ++x) {
    const Tap& tap = filter.taps()[x];
    out[x] = Blend(in[tap.first], in[tap.second], tap.weight);
  }
}

void Halve(const uint8_t* first, const uint8_t* second, uint8_t* out, size_t width) {
  size_t x = 0;
#if HWY_TARGET != HWY_SCALAR
  const Bytes d;
  for (const size_t lanes = hn::Lanes(d); x + lanes <= width; x += lanes) {
    const auto low = Average(first + 2 * x, second + 2 * x);
    const auto high = Average(first + 2 * x + lanes, second + 2 * x + lanes);
    hn::StoreU(hn::AverageRound(hn::ConcatEven(d, high, low), hn::ConcatOdd(d, high, low)), d,
               out + x);
  }
#endif
  for (; x < width; ++x) {
    out[x] = Mean(Mean(first[2 * x], second[2 * x]), Mean(first[2 * x + 1], second[2 * x + 1]));
  }
}

template <uint32_t kDepth, uint32_t kGroup>
void PackGroups(const uint16_t* in, uint8_t* out, size_t width) {
  constexpr uint32_t kLowBits = kDepth - 8;
  for (const uint16_t* end = in + width; in < end; in += kGroup) {
    uint32_t low = 0;
    for (uint32_t i = 0; i < kGroup; ++i) {
      const uint32_t sample = in[i];
      *out++ = static_cast<uint8_t>(sample >> kLowBits);
      low |= (sample & ((1U << kLowBits) - 1)) << (i * kLowBits);
    }
    for (uint32_t bit = 0; bit < kGroup * kLowBits; bit += 8) {
      *out++ = static_cast<uint8_t>(low >> bit);
    }
  }
}

template <uint32_t kDepth, uint32_t kGroup>
void PackLine(const uint16_t* in, uint8_t* out, size_t width) {
#if HWY_TARGET != HWY_SCALAR
  // Each word becomes a sample's high byte. Beside it, the first word of a group gets all low bits.
  constexpr int kLowBits = kDepth - 8;
  static_assert(kGroup * kLowBits == 8);
  alignas(16) static constexpr uint8_t kOrderOfTwos[16] = {0, 2, 1, 4, 6, 5, 8, 10, 9, 12, 14, 13};
  alignas(16) static constexpr uint8_t kOrderOfFours[16] = {0, 2, 4, 6, 1, 8, 10, 12, 14, 9};
  const hn::Full128<uint8_t> bytes;
  const hn::Full128<uint16_t> words;
  const hn::Full128<uint64_t> quads;
  const auto order = hn::Load(bytes, kGroup == 2 ? kOrderOfTwos : kOrderOfFours);
  // Eight samples fill kDepth bytes. The rest of the store is overwritten by the next eight.
  for (; width >= 16; width -= 8, in += 8, out += kDepth) {
    const auto samples = hn::LoadU(words, in);
    auto low = hn::BitCast(quads, hn::And(samples, hn::Set(words, (1 << kLowBits) - 1)));
    low = hn::Or(low, hn::ShiftRight<16 - kLowBits>(low));
    if constexpr (kGroup == 4) low = hn::Or(low, hn::ShiftRight<32 - 2 * kLowBits>(low));
    const auto both =
        hn::Or(hn::ShiftRight<kLowBits>(samples), hn::ShiftLeft<8>(hn::BitCast(words, low)));
    hn::StoreU(hn::TableLookupBytes(hn::BitCast(bytes, both), order), bytes, out);
  }
#endif
  PackGroups<kDepth, kGroup>(in, out, width);
}

void PackMipi(const uint16_t* in, uint32_t depth, uint8_t* out, size_t width) {
  if (depth == 10) return PackLine<10, 4>(in, out, width);
  if (depth == 12) return PackLine<12, 2>(in, out, width);
  PackGroups<14, 4>(in, out, width);
}

void Expose(const SensorLine& line, uint16_t* out, size_t width) {
  const SensorLine s = line;
  const float base = s.black + 0.5F;
  size_t x = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::ScalableTag<float> d;
  const hn::Rebind<uint16_t, Longs> narrow;
  for (; x + hn::Lanes(d) <= width; x += hn::Lanes(d)) {
    const auto above = hn::LoadU(d, s.shares_above + x);
    const auto change = hn::Sub(hn::LoadU(d, s.shares_below + x), above);
    const auto share = hn::Add(above, hn::Mul(change, hn::Set(d, s.below_weight)));
    const auto passed = hn::Max(hn::Mul(hn::LoadU(d, s.signal + x), share), hn::Zero(d));
    const auto deviation = hn::Sqrt(
        hn::Add(hn::Mul(passed, hn::Set(d, s.shot_variance)), hn::Set(d, s.read_variance)));
    const auto noise = hn::Add(hn::LoadU(d, s.noise[0] + x), hn::LoadU(d, s.noise[1] + x));
    const auto level = hn::Add(hn::Add(passed, hn::Set(d, base)), hn::Mul(noise, deviation));
    const auto whole = hn::ConvertTo(Longs(), hn::Min(level, hn::Set(d, s.white)));
    hn::StoreU(hn::DemoteTo(narrow, whole), narrow, out + x);
  }
#endif
  for (; x < width; ++x) {
    const float share =
        s.shares_above[x] + (s.shares_below[x] - s.shares_above[x]) * s.below_weight;
    const float passed = std::max(s.signal[x] * share, 0.F);
    const float deviation = std::sqrt(passed * s.shot_variance + s.read_variance);
    const float level = passed + base + (s.noise[0][x] + s.noise[1][x]) * deviation;
    out[x] = static_cast<uint16_t>(std::clamp(level, 0.F, s.white));
  }
}

[[maybe_unused]] const Kernels* Table() {
  static const Kernels kTable = {hwy::TargetName(HWY_TARGET),
                                 StreamLine,
                                 Weave,
                                 Demosaic,
                                 Mix,
                                 BlendLines,
                                 Filter,
                                 Halve,
                                 PackMipi,
                                 Expose};
  return &kTable;
}

}  // namespace
}  // namespace v4l2emu::pixels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace v4l2emu::pixels {

LineFilter::LineFilter(std::vector<Tap> taps, uint32_t input_width) : taps_(std::move(taps)) {
  Block block = {};
  const auto window = static_cast<uint32_t>(block.indices.size());
  const size_t outputs = block.weights.size();
  if (input_width < window) return;
  for (size_t x = 0; x + outputs <= taps_.size(); x += outputs) {
    block.start = input_width - window;
    for (size_t i = 0; i < outputs; ++i) block.start = std::min(block.start, taps_[x + i].first);
    for (size_t i = 0; i < outputs; ++i) {
      const Tap& tap = taps_[x + i];
      if (std::max(tap.first - block.start, tap.second - block.start) >= window) return;
      block.indices[2 * i] = static_cast<uint8_t>(tap.first - block.start);
      block.indices[2 * i + 1] = static_cast<uint8_t>(tap.second - block.start);
      block.weights[i] = static_cast<uint16_t>(tap.weight);
    }
    blocks_.push_back(block);
  }
}

std::vector<const Kernels*> SupportedKernels() {
  std::vector<const Kernels*> supported;
#if HWY_TARGETS & HWY_AVX2
  if (__builtin_cpu_supports("avx2")) supported.push_back(N_AVX2::Table());
#endif
#if HWY_TARGETS & HWY_SSSE3
  if (__builtin_cpu_supports("ssse3")) supported.push_back(N_SSSE3::Table());
#endif
  supported.push_back(HWY_STATIC_DISPATCH(Table)());
  return supported;
}

const Kernels& BestKernels() {
  static const Kernels* const kBest = SupportedKernels().front();
  return *kBest;
}

}  // namespace v4l2emu::pixels
#endif
