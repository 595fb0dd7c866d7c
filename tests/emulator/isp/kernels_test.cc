// Each processor's kernels beside plain arithmetic.
#include "emulator/isp/kernels.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <random>

namespace v4l2emu::isp {
namespace {

using Numbers = std::vector<int>;

class EachKernels : public testing::TestWithParam<const Kernels*> {
 protected:
  static constexpr size_t kWidths[] = {1, 2, 31, 63, 64, 65, 1001};

  const Kernels& kernels() const { return *GetParam(); }

  // The ends of the range come often.
  int16_t Any(int lowest = 0, int highest = INT16_MAX) {
    const int margin = (highest - lowest) / 16;
    const int value = std::uniform_int_distribution(lowest - margin, highest + margin)(random_);
    return static_cast<int16_t>(std::clamp(value, lowest, highest));
  }

  Line Noise(size_t width, int highest = INT16_MAX) {
    Line line(width);
    std::generate_n(line.data() - 1, width + 2, [&] { return Any(0, highest); });
    return line;
  }

  FixedMatrix AnyMatrix(int range) {
    FixedMatrix matrix;
    for (auto& row : matrix) std::ranges::generate(row, [&] { return Any(-range, range); });
    return matrix;
  }

 private:
  std::mt19937 random_;
};

template <class T, class Expected>
void ExpectLine(const T* line, size_t width, Expected expected) {
  Numbers numbers(width);
  for (size_t x = 0; x < width; ++x) numbers[x] = expected(x);
  EXPECT_EQ(Numbers(line, line + width), numbers) << "at width " << width;
}

int Saturated(int value) { return std::clamp<int>(value, INT16_MIN, INT16_MAX); }
int Term(int weight, int sample) { return (weight * sample + 16384) >> 15; }
int Amplified(int sample, int gain) { return Saturated(sample * gain / 1024); }

int RowSum(const std::array<int16_t, 4>& row, Inputs in, size_t x) {
  return Saturated(Saturated(Term(row[0], in[0][x]) + Term(row[1], in[1][x])) +
                   Saturated(Term(row[2], in[2][x]) + row[3]));
}

TEST_P(EachKernels, LevelScalesEachDepthAndSubtractsBlack) {
  for (const size_t width : kWidths) {
    for (const uint32_t depth : {8U, 10U, 12U, 14U, 16U}) {
      // Of the exact size, so that the sanitizers see a read past the end.
      std::vector<uint16_t> words(width);
      std::ranges::generate(words, [&] { return static_cast<uint16_t>(Any(INT16_MIN)); });
      const std::vector<uint8_t> bytes(words.begin(), words.end());
      const Pair black = {Any(0, 4096), Any(-4096, 0)};
      Line out(width);
      kernels().level(depth == 8 ? bytes.data() : reinterpret_cast<const uint8_t*>(words.data()),
                      depth, black, out.data(), width);
      ExpectLine(out.data(), width, [&](size_t x) {
        const int sample = words[x] % (1 << depth) * 32768 >> depth;
        return std::clamp(sample - black[x % 2], 0, 32767);
      });
    }
  }
}

TEST_P(EachKernels, AmplifyAndShadeMultiplyAndClamp) {
  for (const size_t width : kWidths) {
    for (const int highest : {2048, INT16_MAX}) {
      const Line in = Noise(width), first = Noise(width, highest), second = Noise(width, highest);
      const Pair gains = {Any(0, highest), Any(0, highest)};
      Line out(width);
      kernels().amplify(in.data(), gains, out.data(), width);
      ExpectLine(out.data(), width,
                 [&](size_t x) { return Amplified(in.data()[x], gains[x % 2]); });

      const int16_t weight = Any();
      kernels().shade(in.data(), first.data(), second.data(), weight, out.data(), width);
      ExpectLine(out.data(), width, [&](size_t x) {
        const int base = first.data()[x];
        return Amplified(in.data()[x], base + Term(weight, second.data()[x] - base));
      });
    }
  }
}

TEST_P(EachKernels, LookUpGoesByTheUpperTwelveBits) {
  CurveTable table;
  std::ranges::generate(table, [&] { return Any(); });
  for (const size_t width : kWidths) {
    const Line in = Noise(width);
    Line out(width);
    kernels().look_up(in.data(), table, out.data(), width);
    ExpectLine(out.data(), width,
               [&](size_t x) { return table[static_cast<size_t>(in.data()[x] / 8)]; });
  }
}

TEST_P(EachKernels, InterpolateIsStraightWithinEachSegment) {
  Segments::Levels levels;
  std::ranges::generate(levels, [&] { return Any(); });
  for (const size_t width : kWidths) {
    const Line in = Noise(width);
    Line out(width);
    kernels().interpolate(in.data(), Segments(levels), out.data(), width);
    ExpectLine(out.data(), width, [&](size_t x) {
      const Sample* ends = levels.data() + in.data()[x] / 512;
      return ends[0] + Term(in.data()[x] % 512 * 64, ends[1] - ends[0]);
    });
  }
}

TEST_P(EachKernels, DemosaicAveragesTheNearestSamplesOfEachColour) {
  for (const size_t width : kWidths) {
    for (const bool starts_with_green : {false, true}) {
      const Line above = Noise(width), line = Noise(width), below = Noise(width);
      Line own(width), green(width), other(width);
      kernels().demosaic({above.data(), line.data(), below.data(), starts_with_green},
                         {own.data(), green.data(), other.data()}, width);
      const auto mean = [](int a, int b) { return (a + b + 1) / 2; };
      const auto sides = [&](const Line& of, size_t x) {
        return mean((of.data() + x)[-1], of.data()[x + 1]);
      };
      const auto down = [&](size_t x) { return mean(above.data()[x], below.data()[x]); };
      const auto at_green = [&](size_t x) { return (x % 2 == 0) == starts_with_green; };
      ExpectLine(own.data(), width,
                 [&](size_t x) { return at_green(x) ? sides(line, x) : line.data()[x]; });
      ExpectLine(green.data(), width, [&](size_t x) {
        return at_green(x) ? line.data()[x] : mean(sides(line, x), down(x));
      });
      ExpectLine(other.data(), width, [&](size_t x) {
        return at_green(x) ? down(x) : mean(sides(above, x), sides(below, x));
      });
    }
  }
}

TEST_P(EachKernels, TransformAndEncodeSumAndClamp) {
  for (const size_t width : kWidths) {
    for (const int range : {4096, INT16_MAX}) {
      const Line a = Noise(width), b = Noise(width), c = Noise(width);
      const Inputs in = {a.data(), b.data(), c.data()};
      const FixedMatrix matrix = AnyMatrix(range);
      std::vector samples(3, Line(width));
      std::vector bytes(3, LineOf<uint8_t>(width));
      kernels().transform(in, matrix, {samples[0].data(), samples[1].data(), samples[2].data()},
                          width);
      kernels().encode(in, matrix, {bytes[0].data(), bytes[1].data(), bytes[2].data()}, width);
      for (size_t i = 0; i < 3; ++i) {
        ExpectLine(samples[i].data(), width,
                   [&](size_t x) { return std::clamp(RowSum(matrix[i], in, x), 0, 4095) * 8; });
        ExpectLine(bytes[i].data(), width,
                   [&](size_t x) { return std::clamp(RowSum(matrix[i], in, x) / 32, 0, 255); });
      }
    }
  }
}

TEST_P(EachKernels, SplitPartsEvenFromOddSamples) {
  for (const size_t width : kWidths) {
    const Line in = Noise(2 * width);
    Line even(width), odd(width);
    kernels().split(in.data(), even.data(), odd.data(), width);
    ExpectLine(even.data(), width, [&](size_t x) { return in.data()[2 * x]; });
    ExpectLine(odd.data(), width, [&](size_t x) { return in.data()[2 * x + 1]; });
  }
}

TEST_P(EachKernels, AcceptAndAccumulateCountAndSumWithinLimits) {
  for (const size_t width : kWidths) {
    const std::array lines = {Noise(width), Noise(width), Noise(width), Noise(width)};
    const Limits limits = {
        {0, 1000, 2000, 3000}, {30000, 32767, 29000, 28000}, {Any(), 9000}, 25000};
    const auto within = [&](size_t x) {
      for (size_t i = 0; i < lines.size(); ++i) {
        const int sample = lines[i].data()[x];
        if (sample < limits.lowest[i] || sample > limits.highest[i]) return false;
      }
      return std::abs(lines[1].data()[x] - limits.centre[0]) +
                 std::abs(lines[2].data()[x] - limits.centre[1]) <=
             limits.distance;
    };
    const Line before = Noise(width, 100);
    Line mask(width), counts = before;
    kernels().accept({lines[0].data(), lines[1].data(), lines[2].data(), lines[3].data()}, limits,
                     mask.data(), counts.data(), width);
    ExpectLine(counts.data(), width, [&](size_t x) { return before.data()[x] + within(x); });

    LineOf<int32_t> sums(width);
    kernels().accumulate(lines[0].data(), mask.data(), sums.data(), width);
    kernels().accumulate(lines[1].data(), nullptr, sums.data(), width);
    ExpectLine(sums.data(), width,
               [&](size_t x) { return lines[0].data()[x] * within(x) + lines[1].data()[x]; });
  }
}

INSTANTIATE_TEST_SUITE_P(Isp, EachKernels, testing::ValuesIn(SupportedKernels()),
                         [](const auto& about) { return std::string(about.param->name); });

}  // namespace
}  // namespace v4l2emu::isp
