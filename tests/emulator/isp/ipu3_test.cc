// From the ImgU's parameter buffers to pixels and to its statistics buffer.
#include "emulator/isp/layouts/ipu3.h"

#include "emulator/isp/layouts/ipu3_abi.h"
#include "tests/emulator/isp/frames.h"

namespace v4l2emu::isp::ipu3 {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr Coefficients kIdentity = {{{8192, 0, 0, 0}, {0, 8192, 0, 0}, {0, 0, 8192, 0}}};

class Imgu : public testing::Test {
 protected:
  Imgu() {
    Put(Use::kMatrix, kMatrixField, kIdentity);
    Put(Use::kGains, kGainsField, {});
    // So that the three channels of YUV are half of R, G and B.
    Put(Use::kConversion, kConversionField,
        {{{8192, 0, 0, 0}, {0, 8192, 0, -4096}, {0, 0, 8192, -4096}}});
    EXPECT_TRUE(Send().ok());
  }

  void Flag(Use use) {
    const auto bit = static_cast<size_t>(use);
    buffer_[bit / 8] |= static_cast<uint8_t>(1 << bit % 8);
  }

  template <class T>
  void Put(Use use, Field<T> field, const T& value) {
    Flag(use);
    field.Write(value, buffer_);
  }

  Result Send() {
    return decoder_->Apply(std::exchange(buffer_, std::vector<uint8_t>(kParametersSize)));
  }

  std::vector<uint8_t> Measure(const pixels::Picture& raw) const {
    const Settings settings = decoder_->settings();
    return kStatistics.encode(MustProcess(raw, settings).statistics, settings, 0);
  }

  std::vector<uint8_t> buffer_ = std::vector<uint8_t>(kParametersSize);
  std::unique_ptr<Decoder> decoder_ = kParameters.new_decoder(0);
};

TEST_F(Imgu, TakesOnlyFlaggedBlocksAndKeepsTheRest) {
  Put(Use::kBlackLevel, kBlackLevelField, {64, 128, 0, 64});
  kGainsField.Write({8192, 8192, 8192, 8192}, buffer_);
  ASSERT_TRUE(Send().ok());
  EXPECT_THAT(Yuv(Flat({1024, 1024, 1024}), decoder_->settings()), About(16, 24, 32));
  Put(Use::kGains, kGainsField, {0, 16384, 4096, 0});
  ASSERT_TRUE(Send().ok());
  EXPECT_THAT(Yuv(Flat({1024, 1024, 1024}), decoder_->settings()), About(48, 24, 48));
}

TEST_F(Imgu, StartsWithTheDriversMatrices) {
  const double red = 9775 / 16384., y = 4898 * red, u = -2410 * red, v = 10076 * red;
  EXPECT_THAT(Yuv(Flat({2044, 0, 0}), kParameters.new_decoder(0)->settings()),
              About(y / 64, 128 + u / 64, 128 + v / 64));
}

TEST_F(Imgu, GammaEntriesAreCloserInTheDark) {
  GammaTable table;
  for (uint16_t i = 0; i < 256; ++i) table[i] = static_cast<uint16_t>(32 * i);
  Put(Use::kGamma, kGammaField, table);
  kGammaOnField.Write(1, buffer_);
  ASSERT_TRUE(Send().ok());
  // The driver's own table has 1087, 2111 and 6207 as entries 64, 128 and 224.
  EXPECT_THAT(Yuv(Flat({1087 / 2, 2111 / 2, 6207 / 2}), decoder_->settings()), About(32, 64, 112));
  Flag(Use::kGamma);
  ASSERT_TRUE(Send().ok());
  EXPECT_FALSE(decoder_->settings().gamma);
}

TEST_F(Imgu, CellsComeBeforeTheGainsInRowsPaddedToFour) {
  Put(Use::kGains, kGainsField, {8192, 8192, 8192, 8192});
  Put(Use::kWhiteMeter, kWhiteMeterField,
      {8191, 7000, 8191, 8191 | kMeterOn | kSumsSaturated, {5, 2, 4 | 3 << 3, 16, 0}});
  ASSERT_TRUE(Send().ok());
  // Red is saturated in a quarter of the first cell of the second row.
  const std::vector<uint8_t> buffer = Measure(Raw({96, 16}, [](uint32_t x, uint32_t y) {
    return Site({x < 20 && y >= 8 ? 4000 : 800, y % 2 == 0 ? 1600 : 1760, 320}, x, y);
  }));
  const auto cell = [&](size_t index) {
    return Field<std::array<uint8_t, 5>>{8 * index}.Read(buffer);
  };
  EXPECT_EQ(kHasCellsField.Read(buffer), 1);
  EXPECT_THAT(cell(4), ElementsAre(100, 50, 20, 110, 0));
  EXPECT_THAT(cell(5), ElementsAre(0, 0, 0, 0, 0));
  EXPECT_THAT(cell(8), ElementsAre(100, 100, 20, 110, 63));
}

TEST_F(Imgu, SaysWhenItMeasuredNothing) {
  Put(Use::kWhiteMeter, kWhiteMeterField, {.grid = {16, 16}});
  ASSERT_TRUE(Send().ok());
  EXPECT_EQ(Measure(Flat({9, 9, 9})), std::vector<uint8_t>(125664));
}

TEST_F(Imgu, ABadBufferPassesQbufAndThenChangesNothing) {
  for (const auto& [use, name] : {std::pair(Use::kDefects, "acc_dpc"),
                                  {Use::kShading, "acc_shd"},
                                  {Use::kWhiteMeter, "acc_awb"},
                                  {Use::kFocusMeter, "acc_af"},
                                  {Use::kFilterResponse, "acc_awb_fr"}}) {
    Put(Use::kBlackLevel, kBlackLevelField, {64, 64, 64, 64});
    Flag(use);
    EXPECT_TRUE(kParameters.check(buffer_).ok());
    EXPECT_THAT(Send().reason(), HasSubstr(name));
  }
  buffer_.pop_back();
  EXPECT_THAT(Send().reason(), HasSubstr("bytesused is 39327"));
  EXPECT_FALSE(decoder_->settings().black_level);
}

TEST_F(Imgu, NamesEachBlockThatIsNotModelledOnce) {
  for (int i = 0; i < 2; ++i) {
    Put(Use::kFocusMeter, kFocusGridField, {16, 16});
    ASSERT_TRUE(Send().ok());
  }
  EXPECT_THAT(decoder_->settings().unmodelled,
              ElementsAre(HasSubstr("acc_bnr"), HasSubstr("acc_af")));
}

}  // namespace
}  // namespace v4l2emu::isp::ipu3
