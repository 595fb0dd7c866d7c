// The light on a scene, and the faults of a lens and sensor.
#include "emulator/pixels/optics.h"

#include <cmath>
#include <cstring>
#include <numeric>

#include "tests/emulator/pixels/frames.h"

namespace v4l2emu::pixels {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

constexpr Size kChartSize = {200, 200};
// The chart's grey card and ground, and the two levels of its colours, in linear light.
constexpr double kCardLight = 0.18116;
constexpr double kGroundLight = 0.12744;
constexpr double kOnLight = 0.40198;
constexpr double kOffLight = 0.04519;

Exposure Through(Optics optics, Light light = {}) {
  Exposure exposure = Looking("chart", kChartSize);
  exposure.optics = std::make_shared<Optics>(std::move(optics));
  exposure.light = light;
  return exposure;
}

// From 0 to 1.
std::vector<double> Samples(const Exposure& exposure) {
  const Data bytes = Draw(Make("SRGGB16_1X16", exposure.crop.size(), exposure), "RG16");
  std::vector<double> samples(bytes.size() / 2);
  for (size_t i = 0; i < samples.size(); ++i)
    samples[i] = (bytes[2 * i] | bytes[2 * i + 1] << 8) / 65535.;
  return samples;
}

std::vector<double> RawColourAt(const Exposure& exposure, size_t x, size_t y) {
  const std::vector<double> samples = Samples(exposure);
  const size_t width = exposure.crop.width;
  return {samples[y * width + x], samples[y * width + x + 1], samples[(y + 1) * width + x + 1]};
}

auto IsColour(double red, double green, double blue, double within = 1e-4) {
  return Pointwise(DoubleNear(within), std::vector{red, green, blue});
}

TEST(Chart, IsGreyOnAverageAndInAnyCentredCrop) {
  for (const uint32_t margin : {0U, 40U, 70U, 90U}) {
    Exposure exposure = Looking("chart", kChartSize);
    exposure.crop = {static_cast<int32_t>(margin), static_cast<int32_t>(margin), 200 - 2 * margin,
                     200 - 2 * margin};
    const Data rgb = Draw(Make("RGB888_1X24", exposure.crop.size(), exposure), "RGB3");
    std::array<double, 3> sums = {};
    for (size_t i = 0; i < rgb.size(); ++i) sums[i % 3] += rgb[i] * rgb[i];
    EXPECT_THAT(sums, testing::Each(sums[0])) << margin;
  }
}

TEST(Light, IsParsedAndBounded) {
  EXPECT_EQ(ParseLight("3000").value(), (Light{3000, 1}));
  EXPECT_EQ(ParseLight("6500,0.125").value(), (Light{6500, 0.125}));
  for (const char* text :
       {"", "warm", "3000,", "3000,1,2", "-3000", "999", "3000,-1", "3000,nan"}) {
    EXPECT_FALSE(ParseLight(text).ok()) << text;
  }
  EXPECT_THAT(std::string(ParseLight("50000").status().message()), HasSubstr("1000 to 40000"));
}

TEST(Light, TintsAndDimsAnIdealSensorInLinearLight) {
  const auto card = [](Light light) {
    Exposure exposure = Looking("chart", kChartSize);
    exposure.light = light;
    exposure.crop = {100, 100, 1, 1};
    return Draw(Make("RGB888_1X24", {1, 1}, exposure), "RGB3");
  };
  EXPECT_THAT(card({}), ElementsAre(118, 118, 118));
  EXPECT_THAT(card({6500, 0.5}), ElementsAre(85, 85, 85));
  // Planck's law gives 1.57 and 0.43 of green.
  EXPECT_THAT(card({3000}), Pointwise(DoubleNear(1), Data{145, 118, 79}));
  EXPECT_GT(card({12000})[2], 125);
}

TEST(Optics, ResponseMixesLinearLight) {
  const Optics optics = {{{5000, {0.4, 0.1, 0, 0.1, 0.8, 0.1, 0, 0.2, 0.5}}}};
  EXPECT_THAT(RawColourAt(Through(optics), 100, 100),
              IsColour(0.5 * kCardLight, kCardLight, 0.7 * kCardLight));
  EXPECT_THAT(RawColourAt(Through(optics, {5000, 2}), 70, 70),
              IsColour(0.8 * kOnLight + 0.2 * kOffLight, 0.2 * kOnLight + 1.8 * kOffLight,
                       1.4 * kOffLight));
}

TEST(Optics, TemperaturesAreInterpolatedByTheirReciprocals) {
  const Optics optics = {
      {{3000, {1, 0, 0, 0, 1, 0, 0, 0, 0.4}}, {6000, {0.5, 0, 0, 0, 1, 0, 0, 0, 0.8}}}};
  const auto card = [&](uint32_t kelvin) {
    return RawColourAt(Through(optics, {kelvin}), 100, 100);
  };
  EXPECT_THAT(card(2000), IsColour(kCardLight, kCardLight, 0.4 * kCardLight));
  EXPECT_THAT(card(4000), IsColour(0.75 * kCardLight, kCardLight, 0.6 * kCardLight));
  EXPECT_THAT(card(9000), IsColour(0.5 * kCardLight, kCardLight, 0.8 * kCardLight));
}

TEST(Optics, ShadingStaysWithTheArrayUnderCropsAndFlips) {
  // Green fades out to the right, and blue downwards.
  Optics::Shading shading = {6500};
  constexpr size_t kNodes = Optics::Shading::kNodes;
  for (size_t y = 0; y < kNodes; ++y) {
    for (size_t x = 0; x < kNodes; ++x) {
      shading.shares[0][y * kNodes + x] = 1;
      shading.shares[1][y * kNodes + x] = 1 - static_cast<float>(x) / (kNodes - 1);
      shading.shares[2][y * kNodes + x] = 1 - static_cast<float>(y) / (kNodes - 1);
    }
  }
  const auto ground = [](double x, double y) {
    return IsColour(kGroundLight, kGroundLight * (1 - x / 200), kGroundLight * (1 - y / 200));
  };
  Exposure exposure = Through({.shadings = {shading}});
  EXPECT_THAT(RawColourAt(exposure, 150, 20), ground(151.5, 21.5));
  exposure.crop = {150, 20, 20, 20};
  EXPECT_THAT(RawColourAt(exposure, 0, 0), ground(151.5, 21.5));
  exposure.horizontal_flip = exposure.vertical_flip = true;
  EXPECT_THAT(RawColourAt(exposure, 0, 0), ground(168.5, 38.5));
}

TEST(Optics, NoiseHasTheVarianceOfItsElectrons) {
  for (const double amplification : {1., 4.}) {
    Exposure exposure = Through({.noise = {{.full_well = 2000, .read_noise = 10}}});
    exposure.crop = {0, 0, 200, 60};
    exposure.gain = exposure.amplification = amplification;
    const std::vector<double> samples = Samples(exposure);
    const auto count = static_cast<double>(samples.size());
    const double mean = std::accumulate(samples.begin(), samples.end(), 0.) / count;
    double variance = 0;
    for (const double sample : samples) variance += (sample - mean) * (sample - mean) / count;
    EXPECT_NEAR(mean / amplification, kGroundLight, 0.0005);
    const double electrons = std::sqrt(kGroundLight * 2000 + 10 * 10);
    EXPECT_NEAR(std::sqrt(variance) * 2000 / amplification, electrons, electrons * 0.05);
  }
}

TEST(Optics, NoiseDependsOnTheSeedAndTheFrameAlone) {
  Buffer buffer("RGGB", kChartSize);
  Exposure exposure = Through({.noise = {{.full_well = 500}}});
  const auto frame = [&](uint64_t number) {
    exposure.frame = number;
    return buffer.Draw(Make("SRGGB8_1X8", kChartSize, exposure));
  };
  const Data first = frame(0);
  EXPECT_NE(frame(1), first);
  EXPECT_EQ(frame(0), first);
  exposure = Through({.noise = {{.full_well = 500, .seed = 1}}});
  EXPECT_NE(frame(0), first);
}

TEST(Optics, LeaveTestPatternsAndProcessedCodesAlone) {
  Exposure faulty = Through({.noise = {{.full_well = 500}}});
  Exposure ideal = Looking("chart", kChartSize);
  EXPECT_EQ(Draw(Make("YUYV8_1X16", kChartSize, faulty), "YUYV"),
            Draw(Make("YUYV8_1X16", kChartSize, ideal), "YUYV"));
  faulty.pattern = ideal.pattern = TestPattern::kBars;
  EXPECT_EQ(Samples(faulty), Samples(ideal));
}

}  // namespace
}  // namespace v4l2emu::pixels
