// What sensors and blocks do to a picture, and what the renderer writes.
#include <cmath>
#include <random>

#include "emulator/pixels/optics.h"
#include "tests/emulator/pixels/frames.h"

namespace v4l2emu::pixels {
namespace {

using testing::Each;
using testing::HasSubstr;

// The ramp of `bars` on an array 256 wide, where a pixel's value is its column.
Exposure Ramp(int32_t left, uint32_t width) {
  Exposure exposure = Looking("bars", {256, 8});
  exposure.crop = {left, 6, width, 2};
  return exposure;
}

int FirstSample(const Exposure& exposure) {
  const Data bytes = Draw(Make("SRGGB10_1X10", exposure.crop.size(), exposure), "RG10");
  return bytes[0] | bytes[1] << 8;
}

TEST(Sensor, CropsBinsAndFlips) {
  EXPECT_EQ(Draw(Make("Y8_1X8", {3, 2}, Ramp(10, 3)), "GREY"), (Data{10, 11, 12, 10, 11, 12}));
  // 10.5 and 12.5, rounded.
  EXPECT_EQ(Draw(Make("Y8_1X8", {2, 1}, Ramp(10, 4)), "GREY"), (Data{11, 13}));
  Exposure exposure = Ramp(10, 2);
  exposure.crop.top = 5;
  exposure.horizontal_flip = true;
  EXPECT_EQ(Draw(Make("Y8_1X8", {2, 2}, exposure), "GREY"), (Data{255, 255, 11, 10}));
  exposure.vertical_flip = true;
  EXPECT_EQ(Draw(Make("Y8_1X8", {2, 2}, exposure), "GREY"), (Data{11, 10, 255, 255}));
  exposure.horizontal_flip = false;
  EXPECT_EQ(Draw(Make("Y8_1X8", {2, 2}, exposure), "GREY"), (Data{10, 11, 255, 255}));
}

TEST(Sensor, BinningAveragesAcrossTheScenesEdges) {
  Exposure exposure = Ramp(10, 1);
  exposure.crop = {10, 3, 1, 4};
  EXPECT_EQ(Draw(Make("Y8_1X8", {1, 1}, exposure), "GREY"), Data{194}) << "(3 * 255 + 10) / 4";
}

TEST(Sensor, GainMultipliesTheSignalAboveBlack) {
  Exposure exposure = Ramp(51, 2);
  exposure.black_level = 4096;
  // Black is 64 of 1023, and the scene is at 51/255 = 0.2, so a gain of 1 adds 0.2 * 959.
  const std::pair<double, int> cases[] = {{0, 64},   {1, 256}, {2, 448},
                                          {6, 1023}, {-1, 64}, {NAN, 64}};
  for (const auto& [gain, expected] : cases) {
    exposure.gain = gain;
    EXPECT_EQ(FirstSample(exposure), expected) << gain;
  }
}

TEST(Sensor, LinearUndoesTheSrgbCurve) {
  Exposure exposure = Ramp(128, 2);
  exposure.linear = true;
  EXPECT_EQ(FirstSample(exposure), 221) << "21.6% of 1023";
}

TEST(Sensor, TestPatternsIgnoreTheSceneAndTheGain) {
  Exposure exposure = Ramp(0, 2);
  exposure.gain = 0.1;
  const std::pair<TestPattern, Data> cases[] = {
      {TestPattern::kSolid, Data(16, 128)},
      {TestPattern::kBars, Repeated({255, 226, 179, 150, 105, 76, 29, 0}, 2)},
      {TestPattern::kFade,
       {255, 226, 179, 150, 105, 76, 29, 0, 192, 177, 154, 139, 117, 102, 79, 64}},
  };
  for (const auto& [pattern, expected] : cases) {
    exposure.pattern = pattern;
    EXPECT_EQ(Draw(Make("Y8_1X8", {8, 2}, exposure), "GREY"), expected);
  }
}

TEST(Mosaic, EachOrderSamplesItsColoursAndDemosaicsBack) {
  const Data colour = Repeated({10, 20, 30}, 4);
  const std::tuple<const char*, const char*, Data> cases[] = {
      {"SRGGB8_1X8", "RGGB", {10, 20, 20, 30}},
      {"SGRBG8_1X8", "GRBG", {20, 10, 30, 20}},
      {"SGBRG8_1X8", "GBRG", {20, 30, 10, 20}},
      {"SBGGR8_1X8", "BA81", {30, 20, 20, 10}}};
  for (const auto& [code, name, expected] : cases) {
    const PicturePtr mosaic = Block(Rgb({2, 2}, colour), {0, 0, 2, 2}, code, {2, 2});
    EXPECT_EQ(Draw(mosaic, name), expected);
    EXPECT_EQ(Draw(mosaic, "RGB3"), colour);
    EXPECT_EQ(Draw(Block(mosaic, {0, 0, 2, 2}, "SRGGB8_1X8", {2, 2}), "RGGB"),
              (Data{10, 20, 20, 30}));
  }
}

PicturePtr FlatMosaic() {
  return Given("RGGB", "SRGGB8_1X8", {6, 6},
               Repeated({10, 20, 10, 20, 10, 20, 20, 30, 20, 30, 20, 30}, 3));
}

TEST(Mosaic, ALineThatDiffersInOneColourIsSampledAnew) {
  Data rgb(size_t{2} * 6 * 3, 0);
  rgb[(2 * 2 + 1) * 3 + 1] = 255;  // Green at (1, 2).
  rgb[(4 * 2 + 1) * 3 + 1] = 255;  // And at (1, 4), beside red.
  rgb[(4 * 2 + 0) * 3 + 0] = 255;
  Data expected(size_t{2} * 6 * 2, 0);
  for (const size_t sample : {5U, 8U, 9U}) expected[2 * sample] = expected[2 * sample + 1] = 255;
  EXPECT_EQ(Draw(Block(Rgb({2, 6}, rgb), {0, 0, 2, 6}, "SRGGB16_1X16", {2, 6}), "RG16"), expected);
}

TEST(Mosaic, AnOddCropShiftsThePhaseUnlessTheBlockKnowsColours) {
  const Rect crop = {1, 1, 2, 2};
  EXPECT_EQ(Draw(Block(FlatMosaic(), crop, "SRGGB8_1X8", {2, 2}), "RGB3"),
            Repeated({30, 20, 10}, 4));
  for (const char* code : {"SBGGR8_1X8", "SGRBG8_1X8", "RGB888_1X24"}) {
    EXPECT_EQ(Draw(Block(FlatMosaic(), crop, code, {2, 2}), "RGB3"), Repeated({10, 20, 30}, 4));
  }
}

TEST(Mosaic, StaysAMosaicWhenScaled) {
  for (const char* code : {"SRGGB8_1X8", "SRGGB12_1X12"}) {
    for (const Size size : {Size{2, 2}, Size{5, 3}, Size{41, 9}}) {
      EXPECT_EQ(Draw(Block(FlatMosaic(), {0, 0, 6, 6}, code, size), "RGB3"),
                Repeated({10, 20, 30}, size.width * size.height));
    }
  }
}

TEST(Block, PassesRawDataBitExact) {
  const Data packed = Scrambled(10 * 4);
  PicturePtr picture = Given("pRAA", "SRGGB10_1X10", {8, 4}, packed);
  for (int i = 0; i < 3; ++i) picture = Block(picture, {0, 0, 8, 4}, "SRGGB10_1X10", {8, 4});
  EXPECT_EQ(Draw(picture, "pRAA"), packed);
}

TEST(Block, ScalesAboutPixelCentresAndCountsEveryPixel) {
  EXPECT_EQ(Draw(Block(Grey({2, 1}, {0, 100}), {0, 0, 2, 1}, "Y8_1X8", {4, 1}), "GREY"),
            (Data{0, 25, 75, 100}));
  EXPECT_EQ(Draw(Block(Grey({1, 3}, {0, 40, 80}), {0, 0, 1, 3}, "Y8_1X8", {1, 2}), "GREY"),
            (Data{10, 70}));
  const PicturePtr dot = Grey({8, 1}, {160, 0, 0, 0, 0, 0, 0, 0});
  EXPECT_EQ(Draw(Block(dot, {0, 0, 8, 1}, "Y8_1X8", {1, 1}), "GREY"), Data{20});
}

TEST(Block, ComposesLayersInOrderAndCropsTheCanvas) {
  const Composition composition = {{{Grey({3, 1}, {1, 2, 3}), {1, 0, 2, 1}, {1, 0, 2, 2}},
                                    {Grey({1, 1}, {9}), {0, 0, 1, 1}, {2, 1, 9, 9}},
                                    {nullptr, {0, 0, 1, 1}, {4, 0, 1, 1}}},
                                   {5, 2},
                                   {1, 0, 4, 2}};
  EXPECT_EQ(Draw(Make("Y8_1X8", {4, 2}, composition), "GREY"), (Data{2, 3, 0, 0, 2, 9, 9, 9}));
}

TEST(Block, ShowsBlackForNoInputAndForMetadata) {
  const Data black = {16, 128, 16, 128};
  EXPECT_EQ(Draw(Block(nullptr, {0, 0, 2, 1}, "YUYV8_1X16", {2, 1}), "YUYV"), black);
  EXPECT_EQ(Draw(Make("META_8", {2, 1}, Bytes{{7, 7}}), "YUYV"), black);
  EXPECT_EQ(Draw(Grey({2, 1}, {7, 7}), "MET8"), (Data{0, 0}));
}

TEST(Renderer, WritesBlackInThePaddingAndNothingOutsideIt) {
  Buffer buffer("GREY", {4, 3}, 5);
  buffer.target.compose = {1, 1, 1, 1};
  buffer.target.padded = {1, 1, 2, 2};
  constexpr uint8_t kU = kUnwritten;
  // The first frame is drawn in place, and later ones are copied.
  for (int frame = 0; frame < 3; ++frame) {
    std::fill(buffer.bytes.begin(), buffer.bytes.end(), kU);
    EXPECT_EQ(buffer.Draw(Make("Y8_1X8", {1, 1}, Exposure{.pattern = TestPattern::kSolid})),
              (Data{kU, kU, kU, kU, kU, kU, 128, 0, kU, kU, kU, 0, 0, kU, kU}));
  }
}

TEST(Renderer, LeavesBytesThatOutsidePixelsShare) {
  Buffer buffer("NV12", {6, 2});
  buffer.target.compose = {1, 0, 4, 2};
  constexpr uint8_t kU = kUnwritten;
  EXPECT_EQ(buffer.Draw(Grey({1, 1}, {255})),
            (Data{kU, kU, 235, 235, kU, kU, kU, kU, 235, 235, kU, kU, kU, kU, 128, 128, kU, kU}));
}

TEST(Renderer, AStillFrameKeepsLinesThatDifferInOneByte) {
  // A large frame is copied in another way.
  for (const Size size : {Size{71, 9}, Size{2049, 2049}}) {
    Data bytes = Repeated(Scrambled(size.width), size.height);
    ++bytes[3 * size.width - 1];
    ++bytes[5 * size.width];
    const PicturePtr picture = Grey(size, bytes);
    Buffer buffer("GREY", size);
    for (int frame = 0; frame < 3; ++frame) {
      std::fill(buffer.bytes.begin(), buffer.bytes.end(), kUnwritten);
      EXPECT_TRUE(buffer.Draw(picture) == bytes) << size << ", frame " << frame;
    }
  }
}

TEST(Renderer, RedrawsOnlyWhatChanged) {
  Buffer buffer("RGB3", {16, 8});
  Exposure exposure = Looking("bars", {32, 16});
  const auto stages = [&] {
    const uint64_t before = buffer.renderer.stages_drawn();
    const PicturePtr picture =
        Block(Make("SRGGB8_1X8", {32, 16}, exposure), {0, 0, 32, 16}, "RGB888_1X24", {16, 8});
    EXPECT_EQ(buffer.Draw(picture), Draw(picture, "RGB3"));
    ++exposure.frame;
    return buffer.renderer.stages_drawn() - before;
  };
  EXPECT_EQ(stages(), 3U) << "the view, the mosaic and the block";
  EXPECT_EQ(stages(), 0U);
  EXPECT_EQ(stages(), 0U);
  exposure.gain = 0.5;
  EXPECT_EQ(stages(), 2U);
  exposure.scene = LoadScene("scroll").value();
  EXPECT_EQ(stages(), 3U);
  EXPECT_EQ(stages(), 3U);
}

TEST(Renderer, DrawsASharedInputOnce) {
  PicturePtr picture = Grey({2, 1}, {5, 6});
  for (int i = 0; i < 100; ++i) {
    const Rect left = {0, 0, 1, 1};
    const Rect right = {1, 0, 1, 1};
    picture =
        Make("Y8_1X8", {2, 1},
             Composition{{{picture, left, right}, {picture, right, left}}, {2, 1}, {0, 0, 2, 1}});
  }
  Buffer buffer("GREY", {2, 1});
  EXPECT_EQ(buffer.Draw(picture), (Data{5, 6}));
  EXPECT_EQ(buffer.renderer.stages_drawn(), 101U);
}

TEST(Renderer, FailsWithoutWritingWhenItCannotDraw) {
  Buffer buffer("GREY", {8, 8});
  const auto failure = [&](const PicturePtr& picture) {
    return std::string(Renderer(1 << 20).Draw(*picture, buffer.target).status().message());
  };
  for (const Size size : {Size{2000, 2000}, Size{UINT32_MAX, 1}, Size{0, 0}}) {
    EXPECT_THAT(failure(Make("Y8_1X8", size, Looking("bars", {8, 8}))), HasSubstr("memory"));
  }
  PicturePtr deep;
  for (int i = 0; i < 2100; ++i) deep = Block(deep, {0, 0, 1, 1}, "Y8_1X8", {1, 1});
  EXPECT_THAT(failure(deep), HasSubstr("more than 2048 blocks"));
  buffer.target.buffer.size.height = 9;
  EXPECT_THAT(failure(Grey({1, 1}, {1})), HasSubstr("cannot hold GREY/8x9"));
  EXPECT_THAT(buffer.bytes, Each(kUnwritten));
}

class RandomPictures {
 public:
  uint32_t Below(size_t limit) { return static_cast<uint32_t>(random_() % limit); }
  Size AnySize() { return {1 + Below(40), 1 + Below(12)}; }
  Rect AnyRect() {
    if (Below(30) == 0) return {Below(2) == 0 ? INT32_MIN : INT32_MAX, -1, UINT32_MAX, UINT32_MAX};
    return {static_cast<int32_t>(Below(12)) - 4, static_cast<int32_t>(Below(6)) - 2, Below(44),
            Below(14)};
  }

  PicturePtr Any(int depth) {
    const auto codes = abi::kBusCodes.entries();
    const std::string_view code = codes[Below(codes.size())].name;
    if (depth == 0) {
      Exposure exposure = Looking("scroll", AnySize(), Below(100));
      exposure.crop = AnyRect();
      exposure.horizontal_flip = Below(2) == 0;
      exposure.pattern = static_cast<TestPattern>(Below(5));
      if (Below(2) == 0) exposure.light = {1000 + Below(9000), 0.5};
      if (Below(2) == 0) exposure.optics = std::make_shared<Optics>(Optics{.noise = {{100}}});
      return Make(code, AnySize(), exposure);
    }
    Composition composition = {{}, AnySize(), AnyRect()};
    for (uint32_t i = Below(3); i < 3; ++i) {
      composition.layers.push_back({Any(depth - 1), AnyRect(), AnyRect()});
    }
    return Make(code, AnySize(), composition);
  }

 private:
  std::mt19937 random_{1};
};

TEST(Renderer, AnyPictureGivesTheSameBytesFromAUsedAndAFreshRenderer) {
  RandomPictures random;
  Renderer used;
  int drawn = 0;
  for (int i = 0; i < 3000; ++i) {
    const PicturePtr picture = random.Any(i % 3);
    const std::string& name = PixelFormats()[random.Below(PixelFormats().size())].name;
    const Size size = random.AnySize();
    Buffer first(name, size);
    Buffer second(name, size);
    first.target.compose = second.target.compose = random.AnyRect();
    first.target.padded = second.target.padded = random.AnyRect();
    const bool ok = first.renderer.Draw(*picture, first.target).ok();
    for (int repeat = 0; repeat <= i % 2; ++repeat) {
      std::fill(second.bytes.begin(), second.bytes.end(), kUnwritten);
      ASSERT_EQ(used.Draw(*picture, second.target).ok(), ok) << i;
      ASSERT_EQ(first.bytes, second.bytes) << i;
    }
    drawn += ok ? 1 : 0;
  }
  EXPECT_GT(drawn, 2700) << "only the few huge rectangles may fail";
}

}  // namespace
}  // namespace v4l2emu::pixels
