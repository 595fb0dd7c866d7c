// Each processor's kernels beside plain arithmetic.
#include "emulator/pixels/kernels.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "tests/emulator/pixels/frames.h"

namespace v4l2emu::pixels {
namespace {

// Runs `check` on three lines of noise of every small width, with each processor's kernels.
template <typename Check>
void ForEachKernels(Check check) {
  for (const Kernels* kernels : SupportedKernels()) {
    for (uint32_t width = 2; width < 140; ++width) {
      SCOPED_TRACE(testing::Message() << kernels->name << " at width " << width);
      check(*kernels, Scrambled(width, 1), Scrambled(width, 2), Scrambled(width, 3));
    }
  }
}

template <typename Sample>
Data Tabulate(size_t width, Sample sample) {
  Data line(width);
  for (size_t x = 0; x < width; ++x) line[x] = static_cast<uint8_t>(sample(x));
  return line;
}

TEST(Kernels, StreamingCopiesTheLineAloneAtAnyAlignment) {
  ForEachKernels([](const Kernels& kernels, const Data& line, const Data&, const Data&) {
    for (ptrdiff_t offset = 0; offset < 64; ++offset) {
      Data out(line.size() + 128, kUnwritten);
      Data expected = out;
      std::copy(line.begin(), line.end(), expected.begin() + offset);
      kernels.stream(line.data(), out.data() + offset, line.size());
      ASSERT_EQ(out, expected) << "at offset " << offset;
    }
  });
}

TEST(Kernels, HalvingRoundsUpOnEachAxis) {
  ForEachKernels([](const Kernels& kernels, const Data& a, const Data& b, const Data&) {
    Data out(a.size() / 2);
    kernels.halve(a.data(), b.data(), out.data(), out.size());
    const auto down = [&](size_t x) { return (a[x] + b[x] + 1) / 2; };
    EXPECT_EQ(out, Tabulate(out.size(),
                            [&](size_t x) { return (down(2 * x) + down(2 * x + 1) + 1) / 2; }));
  });
}

TEST(Kernels, WeaveBlendAndMixMatchPlainArithmetic) {
  ForEachKernels([](const Kernels& kernels, const Data& a, const Data& b, const Data& c) {
    const size_t width = a.size();
    Data out(width);
    kernels.weave(a.data(), b.data(), out.data(), width);
    EXPECT_EQ(out, Tabulate(width, [&](size_t x) { return x % 2 == 0 ? a[x] : b[x]; }));
    kernels.blend(a.data(), b.data(), c[0], out.data(), width);
    EXPECT_EQ(out,
              Tabulate(width, [&](size_t x) { return a[x] + (b[x] - a[x]) * c[0] / 256. + .5; }));
    kernels.mix({a.data(), b.data(), c.data()}, {98304, -65536, 16384, 655360}, out.data(), width);
    EXPECT_EQ(out, Tabulate(width, [&](size_t x) {
                return std::clamp(1.5 * a[x] - b[x] + 0.25 * c[x] + 10, 0., 255.);
              }));
  });
}

TEST(Kernels, MipiPackingMatchesPlainArithmetic) {
  ForEachKernels([](const Kernels& kernels, const Data& high, const Data& low, const Data&) {
    for (const uint32_t depth : {10U, 12U, 14U}) {
      const size_t group = depth == 12 ? 2 : 4;
      std::vector<uint16_t> samples;
      Data expected;
      for (size_t x = 0; x + group <= high.size(); x += group) {
        uint32_t low_bits = 0;
        for (size_t i = 0; i < group; ++i) {
          samples.push_back(static_cast<uint16_t>((high[x + i] << 8 | low[x + i]) >> (16 - depth)));
          expected.push_back(high[x + i]);
          low_bits |= uint32_t{low[x + i]} >> (16 - depth) << i * (depth - 8);
        }
        for (; expected.size() < samples.size() * depth / 8; low_bits >>= 8) {
          expected.push_back(static_cast<uint8_t>(low_bits));
        }
      }
      expected.resize(expected.size() + 16, kUnwritten);
      Data out(expected.size(), kUnwritten);
      kernels.pack_mipi(samples.data(), depth, out.data(), samples.size());
      EXPECT_EQ(out, expected) << depth;
    }
  });
}

TEST(Kernels, ExposureMatchesPlainArithmeticAndIsTheSameOnEveryProcessor) {
  ForEachKernels([](const Kernels& kernels, const Data& a, const Data& b, const Data& c) {
    const size_t width = a.size();
    const auto floats = [](const Data& bytes, float scale, float offset) {
      std::vector<float> line;
      for (const uint8_t byte : bytes) line.push_back(static_cast<float>(byte) * scale + offset);
      return line;
    };
    const std::vector<float> signal = floats(a, 9, -200);
    const std::vector<float> above = floats(b, 0.003F, 0.2F);
    const std::vector<float> below = floats(c, 0.003F, 0.2F);
    const std::vector<float> noise = floats(c, 0.1F, -20);
    const SensorLine line = {
        signal.data(), above.data(), below.data(), 0.25F, {noise.data(), above.data()},
        0.5F,          30,           64,           1023};
    std::vector<uint16_t> out(width);
    kernels.expose(line, out.data(), width);
    for (size_t x = 0; x < width; ++x) {
      const double passed = std::max(signal[x] * (0.75 * above[x] + 0.25 * below[x]), 0.);
      const double level = 64 + passed + (noise[x] + above[x]) * std::sqrt(passed / 2 + 30);
      ASSERT_NEAR(out[x], std::clamp(level, 0., 1023.), 0.501) << "at " << x;
    }
    std::vector<uint16_t> best(width);
    BestKernels().expose(line, best.data(), width);
    EXPECT_EQ(out, best);
  });
}

TEST(Kernels, FilterMatchesPlainArithmetic) {
  ForEachKernels([](const Kernels& kernels, const Data& in, const Data& weights, const Data&) {
    const auto width = static_cast<uint32_t>(in.size());
    for (const uint32_t thirds : {1U, 4U, 6U, 9U}) {
      std::vector<Tap> taps;
      for (uint32_t i = 0; i * thirds / 3 + 1 < width; ++i) {
        taps.push_back({i * thirds / 3, i * thirds / 3 + 1, weights[i % width]});
      }
      Data out(taps.size());
      kernels.filter(in.data(), LineFilter(taps, width), out.data());
      EXPECT_EQ(out, Tabulate(taps.size(), [&](size_t x) {
                  const Tap& tap = taps[x];
                  return in[tap.first] + (in[tap.second] - in[tap.first]) * (tap.weight / 256.) +
                         .5;
                }));
    }
  });
}

TEST(Kernels, DemosaicMatchesPlainArithmetic) {
  ForEachKernels(
      [](const Kernels& kernels, const Data& above, const Data& line, const Data& below) {
        const size_t width = line.size();
        const auto mean = [](int a, int b) { return (a + b + 1) / 2; };
        const auto sides = [&](const Data& of, size_t x) {
          return mean(of[x == 0 ? 1 : x - 1], of[x + 1 == width ? x - 1 : x + 1]);
        };
        for (const size_t green_x : {0U, 1U}) {
          std::array<Data, 3> out = {Data(width), Data(width), Data(width)};
          kernels.demosaic({above.data(), line.data(), below.data(), green_x == 0, out[0].data(),
                            out[1].data(), out[2].data()},
                           width);
          for (size_t x = 0; x < width; ++x) {
            const int down = mean(above[x], below[x]);
            const std::array<int, 3> at_green = {sides(line, x), line[x], down};
            const std::array<int, 3> elsewhere = {line[x], mean(sides(line, x), down),
                                                  mean(sides(above, x), sides(below, x))};
            ASSERT_EQ((std::array<int, 3>{out[0][x], out[1][x], out[2][x]}),
                      x % 2 == green_x ? at_green : elsewhere)
                << "at " << x;
          }
        }
      });
}

}  // namespace
}  // namespace v4l2emu::pixels
