// Statistics, judged by counting.
#include "tests/emulator/isp/frames.h"

namespace v4l2emu::isp {
namespace {

using testing::ElementsAre;

std::vector<Zone> ZonesOf(const pixels::Picture& raw, const ZoneMeter& meter,
                          Settings settings = {}) {
  settings.zone_meters["meter"] = meter;
  return MustProcess(raw, settings).statistics.zones.at("meter");
}

// Red on the left, and grey that is twice as bright at the foot on the right.
pixels::Picture Patches() {
  return Raw({200, 40}, [](uint32_t x, uint32_t y) {
    return x < 100 ? Site({4000, 512, 512}, x, y) : (y < 20 ? 1024 : 2048);
  });
}

TEST(Zones, EachTapReadsAfterItsBlock) {
  const std::vector<float> twice = {2};
  const Settings settings = {.black_level = {{0.0625, 0.0625, 0.0625, 0.0625}},
                             .shading = Shading{{0}, {0}, {twice, twice, twice, twice}},
                             .gains = {{2, 1, 1, 1}},
                             .matrix = Matrix{{{2, 0, 0, 0}}},
                             .gamma = Curve{{0, 0}, {0.5, 0.75}}};
  for (const auto& [tap, red] : {std::pair(Tap::kBlackLevel, 0.0625),
                                 {Tap::kShading, 0.125},
                                 {Tap::kGains, 0.25},
                                 {Tap::kMatrix, 0.5},
                                 {Tap::kGamma, 0.75}}) {
    const Zone zone = ZonesOf(Flat({512, 0, 0}), {tap, {0, 0, 40, 8}}, settings)[0];
    EXPECT_EQ(zone.Mean(kRed), red);
    EXPECT_EQ(zone.samples, tap < Tap::kMatrix ? 80 : 320);
  }
}

TEST(Zones, SumExactlyTheSamplesOfTheirPartOfTheWindow) {
  const auto paint = [](uint32_t x, uint32_t y) { return static_cast<int>(x * 7 + y * y); };
  const std::vector<Zone> zones =
      ZonesOf(Raw({200, 40}, paint), {Tap::kGains, {38, 6, 150, 20}, {3, 2}});
  ASSERT_EQ(zones.size(), 6);
  for (uint32_t i = 0; i < 6; ++i) {
    PerChannel<double> sums = {};
    for (uint32_t y = 6 + i / 3 * 10; y < 16 + i / 3 * 10; ++y) {
      for (uint32_t x = 38 + i % 3 * 50; x < 88 + i % 3 * 50; ++x) {
        sums[std::array{kRed, kGreen, kGreenOfBlueLines, kBlue}[y % 2 * 2 + x % 2]] +=
            paint(x, y) / 4096.;
      }
    }
    EXPECT_EQ(zones[i].sums, sums) << "in zone " << i;
  }
}

TEST(Zones, CountOnlyWhatLiesInTheFrame) {
  const std::vector<Zone> zones = ZonesOf(Patches(), {Tap::kGains, {180, 30, 80, 20}, {2, 1}});
  EXPECT_EQ(zones[0].samples, 10 * 5);
  EXPECT_EQ(zones[0].Mean(kBlue), 0.5);
  EXPECT_EQ(zones[1].samples, 0);
}

TEST(Zones, LimitsRejectASampleForAnyOfItsChannels) {
  ZoneMeter meter = {.window = {0, 0, 200, 40}, .highest = {0.5, 1, 1, 1}};
  Zone zone = ZonesOf(Patches(), meter)[0];
  EXPECT_EQ(zone.accepted, 1000);
  EXPECT_EQ(zone.Mean(kGreen), 0.375);

  meter.sums_rejected = true;
  zone = ZonesOf(Patches(), meter)[0];
  EXPECT_EQ(zone.accepted, 1000);
  EXPECT_EQ(zone.Mean(kGreen), 0.25);
}

TEST(Zones, ConvertBeforeTheyTestForNeutrality) {
  const ZoneMeter meter = {
      .window = {0, 0, 200, 40},
      .conversion = Matrix{{{0, 1, 0, 0}, {0, -0.5, 0.5, 0.5}, {0.5, -0.5, 0, 0.5}}},
      .lowest = {0.3, 0, 0, 0},
      .neutrality = {{.distance = 0.1}}};
  const Zone zone = ZonesOf(Patches(), meter)[0];
  EXPECT_EQ(zone.accepted, 500);
  EXPECT_EQ(zone.Mean(kRed), 0.5);
}

TEST(Histograms, WeighZonesAndSkipSamples) {
  Settings settings;
  settings.histogram_meters["meter"] = {.tap = Tap::kGains,
                                        .window = {0, 0, 200, 40},
                                        .step = 5,
                                        .bins = 4,
                                        .components = {{1, 0, 0, 0}, {0, 1, 0, 0}},
                                        .zones = {2, 2},
                                        .weights = {1, 10, 0, 100}};
  // Each zone has 10x2 samples that count.
  EXPECT_THAT(MustProcess(Patches(), settings).statistics.histograms.at("meter"),
              ElementsAre(20, 2 * 20 * 10, 2 * 20 * 100, 20));
}

}  // namespace
}  // namespace v4l2emu::isp
