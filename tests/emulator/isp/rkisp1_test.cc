// From rkisp1's parameter buffers to pixels and to its statistics buffer.
#include "emulator/isp/layouts/rkisp1.h"

#include <numeric>

#include "tests/emulator/isp/frames.h"

namespace v4l2emu::isp::rkisp1 {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Buffer = std::vector<uint8_t>;

constexpr uint32_t kRk3399 = 10, kPx30 = 12, kImx8mp = 14;
constexpr Colour kBrown = {1024, 512, 256};

template <class Config = uint8_t>
Buffer Tagged(Block block, const Config& config = {}, uint16_t flags = kEnable) {
  const uint32_t size = kBlocks[static_cast<size_t>(block)].tagged_size;
  Buffer buffer(8 + size);
  Field<ExtensibleHeader>{0}.Write({1, size}, buffer);
  Field<BlockHeader>{8}.Write({static_cast<uint16_t>(block), flags, size}, buffer);
  Field<Config>{16}.Write(config, buffer);
  return buffer;
}

template <class Config>
Buffer Placed(Block block, const Config& config, bool switched, bool enabled, bool configured) {
  const BlockLayout& layout = kBlocks[static_cast<size_t>(block)];
  const auto mask = [&](bool set) { return set ? 1U << layout.fixed_bit : 0; };
  Buffer buffer(kFixedSize);
  Field<Config>{layout.fixed_offset}.Write(config, buffer);
  Field<FixedHeader>{0}.Write({mask(switched), mask(enabled), mask(configured)}, buffer);
  return buffer;
}

// The two formats must do the same.
class Rkisp1 : public testing::TestWithParam<const ParameterLayout*> {
 protected:
  void Start(uint32_t revision) {
    revision_ = revision;
    decoder_ = GetParam()->new_decoder(revision);
  }

  template <class Config>
  void Enable(Block block, const Config& config) {
    Apply(fixed() ? Placed(block, config, true, true, true) : Tagged(block, config));
  }
  template <class Config>
  void Configure(Block block, const Config& config) {
    Apply(fixed() ? Placed(block, config, false, false, true) : Tagged(block, config, 0));
  }
  void Disable(Block block) {
    Apply(fixed() ? Placed(block, 0, true, false, false) : Tagged(block, 0, kDisable));
  }

  bool fixed() const { return GetParam() == &kFixedParameters; }
  Settings settings() const { return decoder_->settings(); }

  StatisticsBuffer Measure(const pixels::Picture& raw) const {
    const Buffer buffer =
        kStatistics.encode(MustProcess(raw, settings()).statistics, settings(), revision_);
    EXPECT_EQ(buffer.size(), 260);
    return Field<StatisticsBuffer>{0}.Read(buffer);
  }

 private:
  void Apply(const Buffer& buffer) { EXPECT_EQ(decoder_->Apply(buffer).reason(), ""); }

  uint32_t revision_ = kRk3399;
  std::unique_ptr<Decoder> decoder_ = GetParam()->new_decoder(kRk3399);
};

TEST_P(Rkisp1, SettingsPersistUntilABufferChangesThem) {
  EXPECT_THAT(Rgb(Flat(kBrown), settings()), Levels(1 / 4., 1 / 8., 1 / 16.));
  Enable(Block::kBlackLevel, BlackLevel{.red = 512, .green_of_red = 256, .green_of_blue = 256});
  Enable(Block::kGains, Gains{512, 256, 768, 256});
  EXPECT_THAT(Rgb(Flat(kBrown), settings()), Levels(1 / 4., 1 / 16., 3 / 16.));
  Disable(Block::kBlackLevel);
  Configure(Block::kBlackLevel, BlackLevel{.red = 1024});
  EXPECT_THAT(Rgb(Flat(kBrown), settings()), Levels(1 / 2., 1 / 8., 3 / 16.));
}

TEST_P(Rkisp1, TheMatrixActsOnceItIsWritten) {
  Configure(Block::kMatrix, ColourMatrix{{256, 0x780, 0, 0, 128, 0, 0, 0, 128}, {0, 0xf00, 256}});
  EXPECT_THAT(Rgb(Flat(kBrown), settings()), Levels(3 / 8., 1 / 16., 1 / 8.));
  Disable(Block::kMatrix);
  EXPECT_THAT(Rgb(Flat(kBrown), settings()), Levels(1 / 4., 1 / 8., 1 / 16.));
}

TEST_P(Rkisp1, GammaHasLogarithmicOrEqualSteps) {
  Gamma gamma = {};
  for (uint16_t i = 0; i < 17; ++i) gamma.levels[i] = static_cast<uint16_t>(32 * i);
  Enable(Block::kGamma, gamma);
  EXPECT_THAT(Rgb(Flat(kBrown), settings()), Levels(9 / 32., 6 / 32., 4 / 32.));
  gamma.equal_steps = 1;
  Enable(Block::kGamma, gamma);
  EXPECT_THAT(Rgb(Flat(kBrown), settings()), Levels(4 / 32., 2 / 32., 1 / 32.));
  // The driver leaves it off after a new curve in the fixed format, and on in the other.
  Configure(Block::kGamma, gamma);
  EXPECT_EQ(settings().gamma.has_value(), !fixed());
}

TEST_P(Rkisp1, ShadingSectorsAreMirrored) {
  ShadingTables tables = {.widths = {2, 2, 2, 2, 2, 2, 2, 18}, .heights = {1, 1, 1, 1, 1, 1, 1, 1}};
  for (auto* table : {&tables.red, &tables.green_of_red, &tables.green_of_blue, &tables.blue}) {
    table->fill(1024);
  }
  tables.red[4 * 17 + 9] = 3072;
  Enable(Block::kShading, tables);
  EXPECT_THAT(PixelOf(Develop(Flat(kBrown, {64, 16}), settings()), 50, 4),
              Levels(3 / 4., 1 / 8., 1 / 16.));
}

TEST_P(Rkisp1, ColourProcessingIsInOneHundredAndTwentyEighths) {
  Enable(Block::kAdjustment, ColourProcessing{{}, 192, -10, 0, 0});
  EXPECT_THAT(Yuv(Flat({2048, 0, 0}), settings()), About(6 + 219 * 0.299 * 0.75, 128, 128));
}

TEST_P(Rkisp1, EnablingTheDemosaicBlockBypassesIt) {
  Enable(Block::kDemosaicBypass, 0);
  EXPECT_THAT(Rgb(Flat(kBrown), settings()), Levels(1 / 4., 1 / 4., 1 / 4.));
}

TEST_P(Rkisp1, NamesEnabledBlocksThatAreNotModelled) {
  EXPECT_THAT(settings().unmodelled, ElementsAre());
  Enable(Block::kDenoise, 0);
  EXPECT_THAT(settings().unmodelled, ElementsAre(HasSubstr("DPF")));
  Disable(Block::kDenoise);
  EXPECT_THAT(settings().unmodelled, ElementsAre());
}

TEST_P(Rkisp1, WhiteIsMeasuredAfterTheGainsAndLeavesOutDarkPixels) {
  Enable(Block::kWhiteMeter,
         WhiteMeter{{8, 2, 48, 12}, kWhiteInYcbcr, 250, 16, 250, 16, 0, 128, 128});
  Enable(Block::kGains, Gains{512, 256, 256, 256});
  StatisticsBuffer out = Measure(Flat(kBrown, {64, 16}));
  EXPECT_EQ(out.white_count, 48 * 12);
  // For R, G and B of 128, 32 and 16, by the formulas in libcamera's rkisp1 IPA.
  EXPECT_THAT((Colour{out.luma_or_green, out.cb_or_blue, out.cr_or_red}),
              About(16 + 32 + 16 + 1.75, 128 - 18 - 9.5 + 7, 128 + 56 - 12 - 1));
  EXPECT_EQ(Measure(Flat({4, 4, 4}, {64, 16})).white_count, 0);
}

TEST_P(Rkisp1, WhiteInRgbKeepsTheLimitsOfYcbcr) {
  Configure(Block::kWhiteMeter,
            WhiteMeter{.mode = kWhiteInYcbcr, .min_luma = 99, .cr = 99, .cb = 99});
  Enable(Block::kWhiteMeter, WhiteMeter{{0, 0, 40, 8}, kWhiteInRgb});
  const StatisticsBuffer out = Measure(Flat(kBrown));
  EXPECT_THAT((Colour{out.cr_or_red, out.luma_or_green, out.cb_or_blue}), ElementsAre(64, 32, 16));
  EXPECT_EQ(Measure(Flat({2048, 0, 0})).white_count, 0);
}

TEST_P(Rkisp1, ExposureAndHistogramHaveTheirGenerationsSizes) {
  // Each zone is 10x10, since the driver takes a pixel off.
  for (const auto& [revision, zones, bins] : {std::tuple(kRk3399, 5U, 16U), {kPx30, 9U, 32U}}) {
    Start(revision);
    const auto side = static_cast<uint16_t>(11 * zones);
    Enable(Block::kExposureMeter, ExposureMeter{kMeanOfChannels, 0, {0, 0, side, side}});
    HistogramConfig histogram = {kOfRgb, 5, {0, 0, side, side}};
    histogram.weights[1] = 16;
    Enable(Block::kHistogram, histogram);
    const StatisticsBuffer out = Measure(Raw({side, side}, [](uint32_t x, uint32_t y) {
      return x < 8 ? 0 : Site({3000, 2000, 1000}, x, y);
    }));
    EXPECT_EQ(out.contents, kHasWhite | kHasExposure | kHasHistogram);
    EXPECT_EQ(out.exposure[0], 124 / 5);
    EXPECT_EQ(out.exposure[zones * zones - 1], 6000 / 16 * 85 / 256);
    // Four pixels of weight 1, in sixteenths, for each channel.
    for (const uint32_t level : {1000U, 2000U, 3000U}) EXPECT_EQ(out.bins[level * bins / 4096], 64);
    EXPECT_EQ(std::accumulate(out.bins.begin(), out.bins.end(), 0U), 3 * 64);
  }
}

TEST_P(Rkisp1, AMeterThatIsOffIsAbsentFromTheStatistics) {
  Disable(Block::kHistogram);
  Disable(Block::kWhiteMeter);
  EXPECT_EQ(Measure(Flat(kBrown)).contents, kHasExposure);
}

INSTANTIATE_TEST_SUITE_P(Isp, Rkisp1, testing::Values(&kFixedParameters, &kExtensibleParameters),
                         [](const auto& about) { return abi::FourccName(about.param->fourcc); });

TEST(Rk1e, EachGenerationIgnoresTheOthersBlackLevel) {
  for (const auto& [revision, red] : {std::pair(kRk3399, 3 / 16.), {kImx8mp, 1 / 8.}}) {
    const auto decoder = kExtensibleParameters.new_decoder(revision);
    ASSERT_TRUE(decoder->Apply(Tagged(Block::kBlackLevel, BlackLevel{.red = 256})).ok());
    ASSERT_TRUE(decoder->Apply(Tagged(Block::kCompandBlackLevel, CompandBlackLevel{1 << 17})).ok());
    EXPECT_THAT(Rgb(Flat(kBrown), decoder->settings()), Levels(red, 1 / 8., 1 / 16.));
  }
}

TEST(Rk1e, TheCompressionCurveCanBeADigitalGain) {
  Compression curve = {};
  curve.log2_steps.fill(14);
  for (uint32_t i = 0; i < 64; ++i) curve.levels[i] = std::min((i + 1) * 96, 4095U);
  const auto decoder = kExtensibleParameters.new_decoder(kImx8mp);
  ASSERT_TRUE(decoder->Apply(Tagged(Block::kCompression, curve)).ok());
  EXPECT_THAT(Rgb(Flat(kBrown), decoder->settings()), Levels(1.5 / 4, 1.5 / 8, 1.5 / 16));
}

TEST(Rk1e, RefusesWhatTheDriverDoesAndChangesNothing) {
  const auto refusal = [](auto spoil) {
    // A good block, then one to spoil.
    Buffer buffer = Tagged(Block::kGains, Gains{512, 512, 512, 512});
    const Buffer second = Tagged(Block::kDemosaicBypass);
    buffer.insert(buffer.end(), second.begin() + 8, second.end());
    buffer[4] = 32;
    EXPECT_TRUE(kExtensibleParameters.check(buffer).ok());
    spoil(buffer);
    const auto decoder = kExtensibleParameters.new_decoder(kRk3399);
    EXPECT_FALSE(decoder->Apply(buffer).ok());
    EXPECT_EQ(decoder->settings().gains.value_or(PerChannel<double>{})[kRed], 1);
    EXPECT_EQ(kExtensibleParameters.check(buffer).error(), EINVAL);
    return kExtensibleParameters.check(buffer).reason();
  };
  EXPECT_THAT(refusal([](Buffer& b) { b.resize(7); }), HasSubstr("bytesused is 7"));
  EXPECT_THAT(refusal([](Buffer& b) { b.resize(4401); }), HasSubstr("8 to 4400"));
  EXPECT_THAT(refusal([](Buffer& b) { b[0] = 0; }), HasSubstr("version is 0"));
  EXPECT_THAT(refusal([](Buffer& b) { b[4] = 16; }), HasSubstr("data_size of 16"));
  EXPECT_THAT(refusal([](Buffer& b) { b[24] = 20; }), HasSubstr("byte 24 has type 20"));
  EXPECT_THAT(refusal([](Buffer& b) { b[26] = 3; }), HasSubstr("both enabled and disabled"));
  EXPECT_THAT(refusal([](Buffer& b) { b[28] = 24; }), HasSubstr("only 16 bytes are left"));
  EXPECT_THAT(refusal([](Buffer& b) { b[28] = 0; }), HasSubstr("must be 16"));
  EXPECT_THAT(refusal([](Buffer& b) { b.resize(44), b[4] = 36; }), HasSubstr("the 4 bytes after"));
}

TEST(Rk1p, MustBeWhole) {
  const ParameterLayout& layout = *FindParameterLayout(v4l2_fourcc('R', 'K', '1', 'P'));
  EXPECT_TRUE(layout.check(Buffer(3048)).ok());
  EXPECT_EQ(layout.check(Buffer(3047)).error(), EINVAL);
  EXPECT_EQ(layout.check(Buffer(3049)).error(), EINVAL);
}

}  // namespace
}  // namespace v4l2emu::isp::rkisp1
