// Each block, judged by arithmetic on the pixels that come out.
#include <cmath>

#include "emulator/isp/summary.h"
#include "tests/emulator/isp/frames.h"

namespace v4l2emu::isp {
namespace {

using testing::ElementsAre;

constexpr Colour kOrange = {2048, 1024, 512};

TEST(Chain, WithEveryBlockOffOnlyDemosaics) {
  EXPECT_THAT(Rgb(Flat(kOrange), {}), Levels(0.5, 0.25, 0.125));
}

TEST(Chain, KnowsEveryOrderAndDepthUpToTheFramesEdges) {
  struct Case {
    uint32_t code;
    uint32_t left, top;
    int divisor;
  };
  for (const Case c : {Case{MEDIA_BUS_FMT_SRGGB8_1X8, 0, 0, 16},
                       {MEDIA_BUS_FMT_SGRBG10_1X10, 1, 0, 4},
                       {MEDIA_BUS_FMT_SGBRG12_1X12, 0, 1, 1},
                       {MEDIA_BUS_FMT_SBGGR10_1X10, 1, 1, 4}}) {
    for (const Size size : {Size{2, 2}, {33, 5}, {64, 4}}) {
      const auto paint = [&](uint32_t x, uint32_t y) {
        return Site(kOrange, x + c.left, y + c.top) / c.divisor;
      };
      const pixels::Picture picture = Develop(Raw(size, paint, c.code), {.gains = {{1, 1, 3, 1}}});
      for (const uint32_t y : {0U, 1U, size.height - 1}) {
        for (const uint32_t x : {0U, 1U, size.width - 1}) {
          EXPECT_THAT(PixelOf(picture, x, y), Levels(0.5, 0.25, 0.375)) << x << "," << y;
        }
      }
    }
  }
}

TEST(Chain, SubtractsBlackBeforeTheGains) {
  const Settings settings = {
      .black_level = {{0.25, 0.0625, 0.25, 0.0625}}, .gains = {{1.5, 1, 2, 1}}, .digital_gain = 2};
  EXPECT_THAT(Rgb(Flat(kOrange), settings), Levels(0.75, 0.375, 0));
}

TEST(Chain, KeepsTwelveBitsThroughTheMatrix) {
  // This gamma spreads the lowest 16 steps over the whole range.
  const Settings settings = {.matrix = Matrix{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}},
                             .gamma = Curve{{0, 0}, {16 / 4096., 1}}};
  EXPECT_THAT(Rgb(Flat({1, 2, 3}), settings), Levels(1 / 16., 2 / 16., 3 / 16.));
}

TEST(Chain, ShadingIsBilinearAndLevelBeyondItsGrid) {
  const std::vector<float> corners = {1, 2, 3, 4};
  const Settings settings = {
      .shading = Shading{{8, 72}, {8, 40}, {corners, {1, 1, 1, 1}, {2, 2, 2, 2}, {1, 1, 1, 1}}}};
  const pixels::Picture picture = Develop(Flat({512, 512, 512}, {96, 48}), settings);
  EXPECT_THAT(PixelOf(picture, 2, 2), Levels(1 / 8., 1 / 8., 2 / 8.));
  EXPECT_THAT(PixelOf(picture, 24, 24), Levels(2.25 / 8, 1 / 8., 2 / 8.));
  EXPECT_THAT(PixelOf(picture, 90, 44), Levels(4 / 8., 1 / 8., 2 / 8.));
}

TEST(Chain, TheMatrixComesBeforeGamma) {
  const Settings settings = {.matrix = Matrix{{{1, -1, 0, 0}, {0, 0, 1, 0.5}, {-1, 0, 0, 0}}},
                             .gamma = Curve{{0, 0.1}, {0.25, 0.5}, {1, 1}}};
  EXPECT_THAT(Rgb(Flat(kOrange), settings), Levels(0.5, 0.75, 0.1));
}

TEST(Chain, ACurveMayJumpOrLeaveTheRange) {
  const pixels::Picture raw = Flat({1000, 1024, 1040});
  EXPECT_THAT(Rgb(raw, {.gamma = Curve{{0.25, 0}, {0.25, 1}}}), Levels(0, 1, 1));
  EXPECT_THAT(Rgb(raw, {.gamma = Curve{{0.25, 0}, {17 / 64., 2}}}), Levels(0, 0, 0.5));
}

TEST(Chain, TheRawCurveComesBetweenBlackAndGains) {
  const Settings settings = {.black_level = {{0.125, 0.125, 0.125, 0.125}},
                             .raw_curve = Curve{{0, 0}, {0.25, 0.5}},
                             .digital_gain = 1.5};
  EXPECT_THAT(Rgb(Flat(kOrange), settings), Levels(0.75, 0.375, 0));
}

TEST(Chain, WithoutTheDemosaicSamplesAreGrey) {
  EXPECT_THAT(Rgb(Flat(kOrange), {.demosaic = false}), Levels(0.5, 0.5, 0.5));
}

TEST(Chain, YuvFollowsTheOutputsColorimetry) {
  const pixels::Picture red = Flat({4095, 0, 0});
  EXPECT_THAT(Yuv(red, {}), About(16 + 219 * 0.299, 128 - 224 * 0.299 / 1.772, 240));
  const abi::Format full709 = {.code = MEDIA_BUS_FMT_YUYV8_2X8,
                               .size = red.format.size,
                               .colorimetry = {.encoding = V4L2_YCBCR_ENC_709,
                                               .quantization = V4L2_QUANTIZATION_FULL_RANGE}};
  EXPECT_THAT(PixelOf(MustProcess(red, {}, {{.format = full709}}).pictures[0]),
              About(255 * 0.2126, 128 - 255 * 0.2126 / 1.8556, 255));
}

TEST(Chain, AdjustsLumaAboutBlackAndTurnsChroma) {
  const double luma = 219 * 0.299 / 2, cb = -224 * 0.299 / 1.772 / 2, cr = 56;
  const Adjustment by = {.brightness = 0.125, .contrast = 1.5, .saturation = 0.5, .hue = 90};
  EXPECT_THAT(Yuv(Flat({2048, 0, 0}), {.adjustment = by}),
              About(16 + luma * 1.5 + 32, 128 - cr / 2, 128 + cb / 2));
}

TEST(Outputs, EachHasItsOwnCropSizeAndEncoding) {
  const pixels::Picture raw = Raw({64, 16}, [](uint32_t x, uint32_t y) {
    return Site(x < 32 ? kOrange : Colour{1024, 1024, 1024}, x, y);
  });
  const Products products = MustProcess(raw, {.digital_gain = 2},
                                        {{{0, 0, 24, 16}, {MEDIA_BUS_FMT_RGB888_1X24, {48, 32}}},
                                         {{40, 0, 24, 16}, {MEDIA_BUS_FMT_YUYV8_2X8, {12, 8}}},
                                         {{}, {MEDIA_BUS_FMT_SRGGB12_1X12, {64, 16}}}});
  EXPECT_THAT(PixelOf(products.pictures[0], 47, 31), Levels(1, 0.5, 0.25));
  EXPECT_THAT(PixelOf(products.pictures[1], 0, 0), About(16 + 219 / 2., 128, 128));
  const pixels::Image& bypassed =
      std::get<pixels::Stored>(products.pictures[2].origin).frame->image();
  EXPECT_EQ(bypassed.plane(0).Row<uint16_t>(0)[0], kOrange[0]);
}

TEST(Outputs, SettingsMayCropAndConvertOneOfThem) {
  const pixels::Picture raw =
      Raw({64, 16}, [](uint32_t x, uint32_t y) { return x < 32 ? 0 : Site(kOrange, x, y); });
  Settings settings;
  settings.outputs[1] = {Rect{40, 0, 99, 16}, Matrix{{{0, 0, 1, 0}, {0, 1, 0, 0}, {1, 0, 0, 0}}}};
  const abi::Format format = {MEDIA_BUS_FMT_RGB888_1X24, {64, 16}};
  const Products products = MustProcess(raw, settings, {{{}, format, 0}, {{}, format, 1}});
  EXPECT_THAT(PixelOf(products.pictures[0]), About(0, 0, 0));
  EXPECT_THAT(PixelOf(products.pictures[1]), About(32, 64, 128));
}

TEST(Outputs, AFrameThatIsNotRawBypassesTheChain) {
  Settings settings = {.digital_gain = 2};
  settings.zone_meters["all"] = {.window = {0, 0, 8, 8}};
  const pixels::Picture rgb = Develop(Flat(kOrange), {});
  const Products products = MustProcess(rgb, settings, {{.format = rgb.format}});
  EXPECT_THAT(PixelOf(products.pictures[0]), Levels(0.5, 0.25, 0.125));
  EXPECT_TRUE(products.statistics.zones.empty());
}

TEST(Chain, SurvivesSettingsThatMakeNoSense) {
  Settings settings = {.black_level = {{NAN, -1e30, 1e30, 0}},
                       .raw_curve = Curve{},
                       .shading = Shading{{0, 9}, {0}, {}},
                       .matrix = Matrix{{{NAN, 1e9, -1e9, 0}}},
                       .gamma = Curve{{1, 0}, {NAN, 2}, {0, 1}, {0, 1}}};
  settings.zone_meters["none"] = {.window = {-9, INT32_MAX, ~0U, ~0U}, .zones = {0, ~0U}};
  settings.histogram_meters["none"] = {.window = {-9, -9, ~0U, ~0U}, .step = 0, .bins = 0};
  const Products products = MustProcess(Flat(kOrange, {1, 1}), settings,
                                        {{{5, 5, 1, 1}, {MEDIA_BUS_FMT_RGB888_1X24, {8, 8}}}});
  EXPECT_THAT(PixelOf(products.pictures[0]), About(0, 0, 0));
  EXPECT_TRUE(products.statistics.zones.at("none").empty());
}

TEST(Summary, NamesTheBlocksThatAreOnInTheirOrder) {
  Settings settings = {.gains = {{1.5, 1, 1.75, 1}}, .gamma = Curve{{0, 0}, {0.5, 1}}};
  settings.zone_meters["exposure"].window = {8, 4, 640, 480};
  std::vector<std::string> lines;
  for (const BlockSummary& block : Summarize(settings)) lines.push_back(ToString(block));
  EXPECT_THAT(lines, ElementsAre("gains 1.5 1 1.75 1", "demosaic", "gamma 0 0.5 1 1 1",
                                 "exposure_zones 8 4 640 480"));
}

}  // namespace
}  // namespace v4l2emu::isp
