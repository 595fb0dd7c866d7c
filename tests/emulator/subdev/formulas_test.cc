// Formulas, and the rules by which sensor drivers differ. The shipped parts are compared with their
// drivers in tests/clients/test_drivers.py.
#include <gtest/gtest.h>

#include "emulator/board/formula.h"
#include "emulator/board/load.h"
#include "emulator/ioctl/device.h"
#include "tests/emulator/subdev/pad_client.h"

namespace v4l2emu::test {
namespace {

int64_t ValueOf(const std::string& text) {
  const auto formula = board::Formula::Parse(text, {"x", "min"});
  EXPECT_TRUE(formula.ok()) << formula.status();
  return formula.ok() ? formula->Evaluate({{"x", 7}, {"min", 3}}) : 0;
}

TEST(Formula, FollowsTheRulesOfC) {
  EXPECT_EQ(ValueOf("1 + 2 * 3 - 8 / 4 / 2"), 6);
  EXPECT_EQ(ValueOf("-(x - 10) % 2"), 1);
  EXPECT_EQ(ValueOf("x <= 7 && x != 0 || 0"), 1);
  EXPECT_EQ(ValueOf("x < 7 ? 1 : x == 7 ? 0x10 : 3"), 16);
  EXPECT_EQ(ValueOf("min(min, x) + max(x, 9) + clamp(x, 0, 5)"), 17);
  EXPECT_EQ(ValueOf("align(x, 4) * 100 + align(-x, 4)"), 796);
  EXPECT_EQ(ValueOf("Y8_1X8"), MEDIA_BUS_FMT_Y8_1X8);
}

TEST(Formula, HasAValueForEveryInput) {
  const std::string most = "9223372036854775807";
  EXPECT_EQ(ValueOf(most + " * x"), INT64_MAX);
  EXPECT_EQ(ValueOf("align(" + most + ", 8)"), INT64_MAX);
  EXPECT_EQ(ValueOf("-" + most + " - x"), INT64_MIN);
  EXPECT_EQ(ValueOf("(-" + most + " - x) / -1"), INT64_MAX);
  EXPECT_EQ(ValueOf("x / 0 + x % 0 + align(0, 0)"), 0);
}

TEST(Formula, FaultsSayWhatAndWhere) {
  for (const auto& [text, fault] : std::vector<std::pair<std::string, std::string>>{
           {"", "expected a number, a name or \"(\" at the end"},
           {"(1 + 2", "expected \")\" at the end"},
           {"1 2", "expected an operator before \"2\""},
           {"heigth", "unknown name \"heigth\"; did you mean \"height\"?"},
           {"min(1)", "min takes 2 values, not 1"},
           {"9223372036854775808", "\"9223372036854775808\" is not a number of at most 63 bits"},
           {std::string(401, '('), "it is longer than 400 bytes"}}) {
    EXPECT_EQ(board::Formula::Parse(text, {"height"}).status().message(), fault);
  }
}

TEST(Formula, ABoardCannotGoRoundInCircles) {
  const auto board = board::Parse(R"(entity {
    name: "S" sensor { mode { format: "Y8_1X8/64x48" } }
    control { name: "exposure" formula { max: "gain" } }
    control { name: "gain" formula { max: "exposure" } } })",
                                  "b");
  EXPECT_EQ(board.status().message(),
            "b:4:28: the formula of an earlier control follows this one; list this one first");
}

class Part {
 public:
  explicit Part(const std::string& name, bool strict = true)
      : rig(board::Parse({"b", "entity { name: 'S' part: '" + name + "' }"}, {.strict = strict})
                .value()) {}

  v4l2_queryctrl Query(uint32_t id) {
    v4l2_queryctrl query = {.id = id};
    EXPECT_EQ(s.Ioctl(VIDIOC_QUERYCTRL, query), 0);
    return query;
  }
  pixels::Picture Frame(uint64_t number) {
    subdev.source()->BeginFrame(number);
    return subdev.source()->Capture({0, 0});
  }
  double Gain(uint64_t frame) { return std::get<pixels::Exposure>(Frame(frame).origin).gain; }

  Rig rig;
  PadClient s{rig, "S"};
  subdev::Subdev& subdev = *rig.emulator().device(0).subdev(0);
};

TEST(SensorFormulas, RangesFollowTheModeAndEachOther) {
  Part part("imx258");
  EXPECT_EQ(part.Query(V4L2_CID_EXPOSURE).maximum, 65515);
  ASSERT_EQ(part.s.SetFormat({0}, "SBGGR10_1X10/1048x780"), "SBGGR10_1X10/1048x780");
  EXPECT_EQ(part.Query(V4L2_CID_HBLANK).minimum, 5352 - 1048);
  EXPECT_EQ(part.Query(V4L2_CID_EXPOSURE).maximum, 844 - 10);
  EXPECT_EQ(part.subdev.source()->FrameInterval(), Fraction::Reduced(5352 * 844, 256'800'000));
  ASSERT_EQ(part.s.SetControl(V4L2_CID_VBLANK, 1000), 0);
  EXPECT_EQ(part.Query(V4L2_CID_EXPOSURE).maximum, 780 + 1000 - 10);
}

TEST(SensorFormulas, RunAsAStreamStarts) {
  Part part("imx258");
  part.subdev.StartStream({0, 0});
  EXPECT_EQ(part.Query(V4L2_CID_EXPOSURE).maximum, 3152 - 10);
}

TEST(SensorFormulas, ARangeWithoutItsDefaultIsDropped) {
  Part part("ov8858");
  part.s.SetFormat({0}, "SBGGR10_1X10/1632x1224");
  ASSERT_EQ(part.s.SetControl(V4L2_CID_VBLANK, 100), 0);
  EXPECT_EQ(part.Query(V4L2_CID_EXPOSURE).maximum, 2472 - 4);
}

TEST(SensorRules, ARunningStreamKeepsItsMode) {
  Part part("imx219");
  part.subdev.StartStream({0, 0});
  const Fraction interval = part.subdev.source()->FrameInterval();
  EXPECT_EQ(part.Frame(0).format.size, (Size{3280, 2464}));
  EXPECT_EQ(part.s.SetFormat({0}, "SRGGB10_1X10/640x480"), "SRGGB10_1X10/640x480");
  EXPECT_EQ(part.Frame(1).format.size, (Size{3280, 2464}));
  EXPECT_EQ(part.subdev.source()->FrameInterval(), interval);
  part.subdev.StopStream({0, 0});
  part.subdev.StartStream({0, 0});
  EXPECT_EQ(part.Frame(0).format.size, (Size{640, 480}));
  EXPECT_EQ(part.subdev.source()->FrameInterval(), Fraction::Reduced(3448 * 1763, 182'400'000));
}

TEST(SensorRules, ThePixelsFlipBeforeAStoredCodeDoes) {
  for (const bool strict : {true, false}) {
    Part part("imx219", strict);
    ASSERT_EQ(part.s.SetControl(V4L2_CID_HFLIP, 1), 0);
    EXPECT_EQ(part.s.Format({0}), strict ? "SRGGB10_1X10/3280x2464" : "SGRBG10_1X10/3280x2464");
    EXPECT_EQ(part.Frame(0).format.code, MEDIA_BUS_FMT_SGRBG10_1X10);
    EXPECT_EQ(part.s.SetFormat({0}, "SRGGB8_1X8/640x480"), "SGRBG8_1X8/640x480");
  }
}

TEST(SensorRules, AGainInDecibelsIsExponential) {
  Part part("imx296");
  ASSERT_EQ(part.s.SetControl(V4L2_CID_ANALOGUE_GAIN, 400), 0);
  EXPECT_NEAR(part.Gain(0), 100, 1e-9);
}

TEST(SensorRules, OnlyManualExposureAndGainChangeTheLevel) {
  Part part("ov5640");
  EXPECT_EQ(part.Gain(0), 1);
  ASSERT_EQ(part.s.SetControl(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL), 0);
  ASSERT_EQ(part.s.SetControl(V4L2_CID_EXPOSURE, 249), 0);
  EXPECT_EQ(part.Gain(1), 1);
  ASSERT_EQ(part.s.SetControl(V4L2_CID_AUTOGAIN, 0), 0);
  ASSERT_EQ(part.s.SetControl(V4L2_CID_ANALOGUE_GAIN, 32), 0);
  EXPECT_EQ(part.Gain(9), 0.5);
}

TEST(SensorRules, AStoredSizeThatNoPictureCanHaveIsNotDrawn) {
  Part part("imx415");
  EXPECT_EQ(part.s.SetFormat({0}, abi::Format{0, {0, UINT32_MAX}}), "SGBRG10_1X10/0x4294967295");
  EXPECT_EQ(part.Frame(0).format.size, (Size{3864, 2192}));
  EXPECT_NE(part.subdev.source()->FrameInterval().numerator, 0U);
}

}  // namespace
}  // namespace v4l2emu::test
