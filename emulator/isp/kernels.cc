// Highway includes this file once for each target. As in emulator/pixels, the choice is made here
// and not by Highway's library, which is slow to load.
#include "emulator/isp/kernels.h"

#include <cstring>

// Lines stay in the cache, so arithmetic limits these loops, and AVX-512 pays.
#define HWY_DISABLED_TARGETS \
  ((HWY_AVX3 - 1) | HWY_SSE4 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#define HWY_DISABLE_BMI2_FMA
#define HWY_DISABLE_F16C
#define HWY_DISABLE_PCLMUL_AES
#define HWY_IS_DEBUG_BUILD 0

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "emulator/isp/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace v4l2emu::isp::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Signed = hn::CappedTag<int16_t, kBatch / 2>;
using Unsigned = hn::RebindToUnsigned<Signed>;
using Vector = hn::Vec<Signed>;
constexpr size_t kLanes = hn::MaxLanes(Signed());

HWY_INLINE Vector Read(const int16_t* from) { return hn::LoadU(Signed(), from); }
HWY_INLINE void Write(Vector value, int16_t* to) { hn::StoreU(value, Signed(), to); }
HWY_INLINE Vector All(int16_t value) { return hn::Set(Signed(), value); }
HWY_INLINE hn::Vec<Unsigned> AsUnsigned(Vector value) { return hn::BitCast(Unsigned(), value); }

// For the vector that starts at `x`. Only a vector of one lane can start at an odd place.
HWY_INLINE Vector Alternate(Vector even, Vector odd, [[maybe_unused]] size_t x) {
#if HWY_TARGET == HWY_SCALAR
  return x % 2 == 0 ? even : odd;
#else
  return hn::OddEven(odd, even);
#endif
}

HWY_INLINE Vector Mean(Vector a, Vector b) {
  return hn::BitCast(Signed(), hn::AverageRound(AsUnsigned(a), AsUnsigned(b)));
}

// Rounded down and clamped, from both halves of the 32-bit product.
HWY_INLINE Vector Multiply(Vector samples, Vector gains) {
  const Vector high = hn::MulHigh(samples, gains);
  const auto low = hn::ShiftRight<kGainBits>(hn::Mul(AsUnsigned(samples), AsUnsigned(gains)));
  const Vector product = hn::Or(hn::ShiftLeft<16 - kGainBits>(high), hn::BitCast(Signed(), low));
  return hn::IfThenElse(hn::Lt(high, All(kUnitGain / 2)), product, All(INT16_MAX));
}

// A row of a FixedMatrix.
struct Row {
  Vector first, second, third, constant;
};

HWY_INLINE Row RowOf(const std::array<int16_t, 4>& weights) {
  return {All(weights[0]), All(weights[1]), All(weights[2]), All(weights[3])};
}

HWY_INLINE Vector Dot(const Row& row, Vector a, Vector b, Vector c) {
  return hn::SaturatedAdd(
      hn::SaturatedAdd(hn::MulFixedPoint15(a, row.first), hn::MulFixedPoint15(b, row.second)),
      hn::SaturatedAdd(hn::MulFixedPoint15(c, row.third), row.constant));
}

template <class Raw>
HWY_INLINE void LevelBatches(const Raw* raw, int shift, Pair black, Sample* out, size_t width) {
  for (size_t x = 0; x < width; x += kLanes) {
    hn::Vec<Unsigned> words;
    if constexpr (sizeof(Raw) == 1) {
      words = hn::PromoteTo(Unsigned(), hn::LoadU(hn::Rebind<Raw, Unsigned>(), raw + x));
    } else {
      words = hn::LoadU(Unsigned(), raw + x);
    }
    const Vector samples =
        hn::BitCast(Signed(), hn::ShiftRight<1>(hn::ShiftLeftSame(words, shift)));
    const Vector level = hn::SaturatedSub(samples, Alternate(All(black[0]), All(black[1]), x));
    Write(hn::Max(level, All(0)), out + x);
  }
}

template <class Raw>
HWY_INLINE void LevelLine(const Raw* raw, int shift, Pair black, Sample* out, size_t width) {
  const size_t whole = width / kBatch * kBatch;
  LevelBatches(raw, shift, black, out, whole);
  if (whole == width) return;
  Raw rest[kBatch] = {};
  std::memcpy(rest, raw + whole, (width - whole) * sizeof(Raw));
  LevelBatches(rest, shift, black, out + whole, kBatch);
}

void Level(const uint8_t* raw, uint32_t depth, Pair black, Sample* out, size_t width) {
  const int shift = 16 - static_cast<int>(depth);
  if (depth == 8) return LevelLine(raw, shift, black, out, width);
  LevelLine(reinterpret_cast<const uint16_t*>(raw), shift, black, out, width);
}

void Amplify(const Sample* in, Pair gains, Sample* out, size_t width) {
  for (size_t x = 0; x < width; x += kLanes) {
    Write(Multiply(Read(in + x), Alternate(All(gains[0]), All(gains[1]), x)), out + x);
  }
}

void Shade(const Sample* in, const int16_t* first, const int16_t* second, int16_t weight,
           Sample* out, size_t width) {
  for (size_t x = 0; x < width; x += kLanes) {
    const Vector base = Read(first + x);
    const Vector rise = hn::MulFixedPoint15(hn::Sub(Read(second + x), base), All(weight));
    Write(Multiply(Read(in + x), hn::Add(base, rise)), out + x);
  }
}

// Gathers are slower than this.
void LookUp(const Sample* in, const CurveTable& table, Sample* out, size_t width) {
  const auto at = [&](Sample sample) {
    return table[static_cast<uint16_t>(sample) >> kDroppedBits];
  };
  for (size_t x = 0; x < width; x += 4) {
    out[x] = at(in[x]);
    out[x + 1] = at(in[x + 1]);
    out[x + 2] = at(in[x + 2]);
    out[x + 3] = at(in[x + 3]);
  }
}

HWY_INLINE Vector Along(Vector samples, Vector start, Vector rise) {
  const Vector within = hn::And(samples, All((1 << Segments::kWidthBits) - 1));
  const Vector weight = hn::ShiftLeft<kSampleBits - Segments::kWidthBits>(within);
  return hn::Add(start, hn::MulFixedPoint15(rise, weight));
}

#if HWY_TARGET == HWY_SCALAR
void Interpolate(const Sample* in, const Segments& curve, Sample* out, size_t width) {
  for (size_t x = 0; x < width; ++x) {
    const Sample* ends = curve.levels().data() + (in[x] >> Segments::kWidthBits);
    Write(Along(All(in[x]), All(ends[0]), hn::Sub(All(ends[1]), All(ends[0]))), out + x);
  }
}
#elif HWY_ARCH_X86 && HWY_TARGET == HWY_AVX3
// One instruction chooses among 64 words, and Highway 1.0 has no name for it.
void Interpolate(const Sample* in, const Segments& curve, Sample* out, size_t width) {
  const Sample* levels = curve.levels().data();
  const Vector starts[] = {Read(levels), Read(levels + kLanes)};
  const Vector ends[] = {Read(levels + 1), Read(levels + kLanes + 1)};
  for (size_t x = 0; x < width; x += kLanes) {
    const Vector samples = Read(in + x);
    const Vector indices = hn::ShiftRight<Segments::kWidthBits>(samples);
    const Vector start = {_mm512_permutex2var_epi16(starts[0].raw, indices.raw, starts[1].raw)};
    const Vector end = {_mm512_permutex2var_epi16(ends[0].raw, indices.raw, ends[1].raw)};
    Write(Along(samples, start, hn::Sub(end, start)), out + x);
  }
}
#else
// Looks up both bytes of each lane. An index that has become negative gives 0.
HWY_INLINE Vector Shuffle(const Segments::Bytes& table, Vector indices) {
  const hn::Repartition<uint8_t, Signed> bytes;
  const auto group = [&](uint8_t first) HWY_ATTR {
    const auto places = hn::Sub(hn::BitCast(bytes, indices), hn::Set(bytes, first));
    return hn::TableLookupBytesOr0(hn::LoadDup128(bytes, &table[first]),
                                   hn::And(places, hn::Set(bytes, 0x8f)));
  };
  return hn::BitCast(Signed(),
                     hn::Xor(hn::Xor(group(0), group(16)), hn::Xor(group(32), group(48))));
}

// The low bytes of `low` and `high` as words, and the same of their high bytes.
HWY_INLINE Vector JoinLow(Vector low, Vector high) {
  return hn::Or(hn::And(low, All(0xff)), hn::ShiftLeft<8>(high));
}
HWY_INLINE Vector JoinHigh(Vector low, Vector high) {
  return hn::Or(hn::BitCast(Signed(), hn::ShiftRight<8>(AsUnsigned(low))),
                hn::AndNot(All(0xff), high));
}

// Two vectors share each shuffle.
void Interpolate(const Sample* in, const Segments& curve, Sample* out, size_t width) {
  // A copy, which the stores below cannot alias.
  alignas(16) const std::array<Segments::Bytes, 4> tables = curve.bytes();
  for (size_t x = 0; x < width; x += 2 * kLanes) {
    const Vector a = Read(in + x), b = Read(in + x + kLanes);
    const Vector indices = hn::Or(hn::ShiftRight<Segments::kWidthBits>(a),
                                  hn::ShiftLeft<8>(hn::ShiftRight<Segments::kWidthBits>(b)));
    const Vector start_low = Shuffle(tables[0], indices), start_high = Shuffle(tables[1], indices);
    const Vector rise_low = Shuffle(tables[2], indices), rise_high = Shuffle(tables[3], indices);
    Write(Along(a, JoinLow(start_low, start_high), JoinLow(rise_low, rise_high)), out + x);
    Write(Along(b, JoinHigh(start_low, start_high), JoinHigh(rise_low, rise_high)),
          out + x + kLanes);
  }
}
#endif

template <bool kStartsWithGreen>
HWY_INLINE Vector BySite(Vector at_green, Vector elsewhere, size_t x) {
  return kStartsWithGreen ? Alternate(at_green, elsewhere, x) : Alternate(elsewhere, at_green, x);
}

template <bool kStartsWithGreen>
HWY_INLINE void DemosaicLine(Neighbourhood in, Results out, size_t width) {
  for (size_t x = 0; x < width; x += kLanes) {
    const Vector centre = Read(in.line + x);
    const Vector across = Mean(Read(in.line + x - 1), Read(in.line + x + 1));
    const Vector down = Mean(Read(in.above + x), Read(in.below + x));
    const Vector corners = Mean(Mean(Read(in.above + x - 1), Read(in.above + x + 1)),
                                Mean(Read(in.below + x - 1), Read(in.below + x + 1)));
    Write(BySite<kStartsWithGreen>(across, centre, x), out[0] + x);
    Write(BySite<kStartsWithGreen>(centre, Mean(across, down), x), out[1] + x);
    Write(BySite<kStartsWithGreen>(down, corners, x), out[2] + x);
  }
}

void Demosaic(const Neighbourhood& in, Results out, size_t width) {
  if (in.starts_with_green) return DemosaicLine<true>(in, out, width);
  DemosaicLine<false>(in, out, width);
}

HWY_INLINE void WriteSum(Vector sum, Sample* to) {
  const Vector highest = All((kFullScale >> kDroppedBits) - 1);
  Write(hn::ShiftLeft<kDroppedBits>(hn::Min(hn::Max(sum, All(0)), highest)), to);
}

void Transform(Inputs in, const FixedMatrix& matrix, Results out, size_t width) {
  const Row first = RowOf(matrix[0]), second = RowOf(matrix[1]), third = RowOf(matrix[2]);
  for (size_t x = 0; x < width; x += kLanes) {
    const Vector a = Read(in[0] + x), b = Read(in[1] + x), c = Read(in[2] + x);
    WriteSum(Dot(first, a, b, c), out[0] + x);
    WriteSum(Dot(second, a, b, c), out[1] + x);
    WriteSum(Dot(third, a, b, c), out[2] + x);
  }
}

HWY_INLINE void WriteBytes(Vector sum, uint8_t* to) {
  const hn::Rebind<uint8_t, Signed> bytes;
  hn::StoreU(hn::DemoteTo(bytes, hn::ShiftRight<kByteFractionBits>(sum)), bytes, to);
}

void Encode(Inputs in, const FixedMatrix& matrix, std::array<uint8_t*, 3> out, size_t width) {
  const Row first = RowOf(matrix[0]), second = RowOf(matrix[1]), third = RowOf(matrix[2]);
  const auto [in_a, in_b, in_c] = in;
  const auto [out_a, out_b, out_c] = out;
  for (size_t x = 0; x < width; x += kLanes) {
    const Vector a = Read(in_a + x), b = Read(in_b + x), c = Read(in_c + x);
    WriteBytes(Dot(first, a, b, c), out_a + x);
    WriteBytes(Dot(second, a, b, c), out_b + x);
    WriteBytes(Dot(third, a, b, c), out_c + x);
  }
}

void Split(const Sample* in, Sample* even, Sample* odd, size_t width) {
  for (size_t x = 0; x < width; x += kLanes) {
    const Vector low = Read(in + 2 * x), high = Read(in + 2 * x + kLanes);
#if HWY_TARGET == HWY_SCALAR
    Write(low, even + x);
    Write(high, odd + x);
#else
    Write(hn::ConcatEven(Signed(), high, low), even + x);
    Write(hn::ConcatOdd(Signed(), high, low), odd + x);
#endif
  }
}

HWY_INLINE hn::Mask<Signed> Outside(Vector samples, const Limits& limits, size_t channel) {
  return hn::Or(hn::Lt(samples, All(limits.lowest[channel])),
                hn::Gt(samples, All(limits.highest[channel])));
}

void Accept(std::array<const Sample*, 4> in, const Limits& shared_limits, int16_t* mask,
            int16_t* counts, size_t width) {
  // A copy, which the stores below cannot alias.
  const Limits limits = shared_limits;
  for (size_t x = 0; x < width; x += kLanes) {
    const Vector b = Read(in[1] + x), c = Read(in[2] + x);
    const Vector distance = hn::SaturatedAdd(hn::Abs(hn::Sub(b, All(limits.centre[0]))),
                                             hn::Abs(hn::Sub(c, All(limits.centre[1]))));
    auto rejected = hn::Gt(distance, All(limits.distance));
    rejected = hn::Or(rejected, hn::Or(Outside(Read(in[0] + x), limits, 0), Outside(b, limits, 1)));
    rejected = hn::Or(rejected, hn::Or(Outside(c, limits, 2), Outside(Read(in[3] + x), limits, 3)));
    const Vector accepted = hn::IfThenZeroElse(rejected, All(-1));
    Write(accepted, mask + x);
    Write(hn::Sub(Read(counts + x), accepted), counts + x);
  }
}

void Accumulate(const Sample* in, const int16_t* mask, int32_t* sums, size_t width) {
  const hn::CappedTag<int32_t, kBatch> wide;
  const hn::Rebind<int16_t, decltype(wide)> narrow;
  for (size_t x = 0; x < width; x += hn::Lanes(wide)) {
    auto samples = hn::LoadU(narrow, in + x);
    if (mask != nullptr) samples = hn::And(samples, hn::LoadU(narrow, mask + x));
    hn::StoreU(hn::Add(hn::LoadU(wide, sums + x), hn::PromoteTo(wide, samples)), wide, sums + x);
  }
}

[[maybe_unused]] const Kernels* Table() {
  static const Kernels kTable = {.name = hwy::TargetName(HWY_TARGET),
                                 .level = Level,
                                 .amplify = Amplify,
                                 .shade = Shade,
                                 .look_up = LookUp,
                                 .interpolate = Interpolate,
                                 .demosaic = Demosaic,
                                 .transform = Transform,
                                 .encode = Encode,
                                 .split = Split,
                                 .accept = Accept,
                                 .accumulate = Accumulate};
  return &kTable;
}

}  // namespace
}  // namespace v4l2emu::isp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace v4l2emu::isp {

Segments::Segments(const Levels& levels) : levels_(levels) {
  const auto words = [&](size_t i) {
    const auto rise = static_cast<uint16_t>(levels[i + 1] - levels[i]);
    return static_cast<uint32_t>(levels[i]) | uint32_t{rise} << 16;
  };
  for (size_t i = 0; i < kCount; ++i) {
    const uint32_t change = words(i) ^ (i < 16 ? 0 : words(i - 16));
    for (size_t byte = 0; byte < 4; ++byte)
      bytes_[byte][i] = static_cast<uint8_t>(change >> 8 * byte);
  }
}

std::vector<const Kernels*> SupportedKernels() {
  std::vector<const Kernels*> supported;
#if HWY_TARGETS & HWY_AVX3
  if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl")) {
    supported.push_back(N_AVX3::Table());
  }
#endif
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

}  // namespace v4l2emu::isp
#endif
