// Formats, selections and routes of processing blocks.
#include <gtest/gtest.h>
#include <linux/media.h>

#include "emulator/board/load.h"
#include "emulator/ioctl/device.h"
#include "tests/emulator/subdev/pad_client.h"

namespace v4l2emu::test {
namespace {

// One entity, "B", with these fields.
class BlockTest : public testing::Test {
 protected:
  PadClient Make(const std::string& fields) {
    rig.emplace("entity { name: 'B' " + fields + " }");
    return {*rig, "B"};
  }

  std::optional<Rig> rig;
};

constexpr char kFiveStages[] = R"(
  pad { sink { code: "Y8_1X8" crop { align: "2x2" } compose { align: "4x4" max_downscale: 2 max_upscale: 2 } } }
  pad { source { crop {} } })";

TEST_F(BlockTest, EachStageResetsThoseAfterIt) {
  PadClient b = Make(kFiveStages);
  EXPECT_EQ(b.Select({0}, kCrop, {10, 10, 400, 200}), "(10,10)/400x200");
  EXPECT_EQ(b.Selection({0}, kCompose), "(0,0)/400x200");
  EXPECT_EQ(b.Selection({0}, V4L2_SEL_TGT_COMPOSE_BOUNDS), "(0,0)/800x400");
  EXPECT_EQ(b.Select({0}, kCompose, {7, 7, 100, 300}), "(0,0)/200x300");
  EXPECT_EQ(b.Selection({1}, V4L2_SEL_TGT_CROP_BOUNDS), "(0,0)/200x300");
  EXPECT_EQ(b.Select({1}, kCrop, {150, 0, 100, 100}), "(100,0)/100x100");
  EXPECT_EQ(b.SetFormat({1}, "RGB888_1X24/64x64"), "Y8_1X8/100x100");
  b.SetFormat({0}, "Y8_1X8/320x240");
  EXPECT_EQ(b.Selection({0}, kCompose), "(0,0)/320x240");
  EXPECT_EQ(b.Format({1}), "Y8_1X8/320x240");
}

TEST_F(BlockTest, FlagsRoundTheSizeWhereTheHardwareCan) {
  PadClient b = Make(kFiveStages);
  EXPECT_EQ(b.Select({0}, kCompose, {0, 0, 401, 303}), "(0,0)/400x304");
  EXPECT_EQ(b.Select({0}, kCompose, {0, 0, 401, 303}, V4L2_SEL_FLAG_GE), "(0,0)/404x304");
  EXPECT_EQ(b.Select({0}, kCompose, {0, 0, 401, 303}, V4L2_SEL_FLAG_LE), "(0,0)/400x300");
  EXPECT_EQ(b.Select({0}, kCompose, {0, 0, 8, 8}, V4L2_SEL_FLAG_LE), "(0,0)/320x240");
}

TEST_F(BlockTest, KeepConfigAdjustsTheRectangleAndNotWhatFollows) {
  PadClient b = Make(kFiveStages);
  EXPECT_EQ(b.Select({0}, kCrop, {8, 8, 100, 400}, V4L2_SEL_FLAG_KEEP_CONFIG), "(8,8)/320x400");
  EXPECT_EQ(b.Format({1}), "Y8_1X8/640x480");
}

TEST_F(BlockTest, UnsupportedAndFixedTargetsGiveEinval) {
  PadClient b = Make(kFiveStages);
  EXPECT_EQ(b.Selection({1}, kCompose), "EINVAL");
  EXPECT_EQ(b.Selection({0}, V4L2_SEL_TGT_CROP_DEFAULT), "EINVAL");
  EXPECT_EQ(b.Selection({2}, kCrop), "EINVAL");
  EXPECT_EQ(b.Select({0}, V4L2_SEL_TGT_CROP_BOUNDS, {0, 0, 8, 8}), "EINVAL");
}

TEST_F(BlockTest, TryStateBelongsToOneOpenFile) {
  PadClient active = Make(kFiveStages);
  PadClient first(*rig, "B", V4L2_SUBDEV_FORMAT_TRY);
  PadClient second(*rig, "B", V4L2_SUBDEV_FORMAT_TRY);
  first.SetFormat({0}, "Y8_1X8/320x240");
  EXPECT_EQ(first.Format({1}), "Y8_1X8/320x240");
  EXPECT_EQ(second.Format({1}), "Y8_1X8/640x480");
  EXPECT_EQ(active.Format({1}), "Y8_1X8/640x480");
}

TEST_F(BlockTest, ReadOnlyRefusesActiveChangesAlone) {
  PadClient b = Make(std::string("read_only: true") + kFiveStages);
  EXPECT_EQ(b.SetFormat({0}, "Y8_1X8/320x240"), "EPERM");
  EXPECT_EQ(b.Select({0}, kCrop, {0, 0, 8, 8}), "EPERM");
  EXPECT_EQ(PadClient(*rig, "B", V4L2_SUBDEV_FORMAT_TRY).SetFormat({0}, "Y8_1X8/320x240"),
            "Y8_1X8/320x240");
}

TEST_F(BlockTest, AStreamingPadIsBusyEvenForAChangeUpstreamOfIt) {
  PadClient b = Make(kFiveStages);
  rig->emulator().device(0).subdev(0)->StartStream({1, 0});
  EXPECT_EQ(b.SetFormat({1}, "Y8_1X8/640x480"), "EBUSY");
  EXPECT_EQ(b.SetFormat({0}, "Y8_1X8/320x240"), "EBUSY");
  EXPECT_EQ(b.Format({0}), "Y8_1X8/640x480");
}

TEST_F(BlockTest, AKeptCropSurvivesALargerFormat) {
  PadClient b = Make("pad { sink { code: 'Y8_1X8' crop { keep: true } } } pad { source {} }");
  b.SetFormat({0}, "Y8_1X8/1920x1080");
  EXPECT_EQ(b.Format({1}), "Y8_1X8/640x480");
}

TEST_F(BlockTest, ConversionFollowsTheSinkCode) {
  PadClient b = Make(R"(pad { sink { code: ["SRGGB8_1X8", "Y8_1X8"] } }
    pad { source { convert { from: "SRGGB8_1X8" to: ["RGB888_1X24", "UYVY8_1X16"] } } })");
  EXPECT_EQ(b.Format({1}), "RGB888_1X24/640x480");
  EXPECT_EQ(b.last().colorimetry.colorspace, V4L2_COLORSPACE_SRGB);
  EXPECT_EQ(b.SetFormat({1}, "UYVY8_1X16/1x1"), "UYVY8_1X16/640x480");
  b.SetFormat({0}, "Y8_1X8/640x480");
  EXPECT_EQ(b.SetFormat({1}, "UYVY8_1X16/1x1"), "Y8_1X8/640x480");
}

TEST(Conversion, TheNextBlockStartsWithTheCodeThatIsSent) {
  Rig rig(R"(entity { name: "A" pad { sink { code: "Y10_1X10" } }
                      pad { source { convert { from: "Y10_1X10" to: ["Y8_1X8", "Y10_1X10"] } } } }
             entity { name: "B" pad { sink {} } }
             link { from: "A:1" to: "B:0" })");
  EXPECT_EQ(PadClient(rig, "A").Format({1}), "Y10_1X10/640x480");
  EXPECT_EQ(PadClient(rig, "B").Format({0}), "Y10_1X10/640x480");
}

TEST_F(BlockTest, FieldAndColorimetryPassFromSinkToSource) {
  PadClient b = Make("pad { sink {} } pad { source {} }");
  const abi::Format format = {MEDIA_BUS_FMT_UYVY8_2X8,
                              {720, 576},
                              V4L2_FIELD_INTERLACED,
                              {V4L2_COLORSPACE_REC709, V4L2_XFER_FUNC_709, V4L2_YCBCR_ENC_709,
                               V4L2_QUANTIZATION_LIM_RANGE}};
  b.SetFormat({0}, format);
  b.Format({1});
  EXPECT_EQ(b.last(), format);
}

TEST_F(BlockTest, AStartIsKeptAsWrittenAndItsSourcesFollowIt) {
  PadClient b = Make(R"(pad { sink { code: "Y8_1X8" size { align: "2x2" } } } pad { source {} }
                        start { pad: 0 format: "Y10_1X10/1001x701" })");
  EXPECT_EQ(b.Format({0}), "Y10_1X10/1001x701");
  EXPECT_EQ(b.Format({1}), "Y10_1X10/1001x701");
  EXPECT_EQ(PadClient(*rig, "B", V4L2_SUBDEV_FORMAT_TRY).Format({1}), "Y8_1X8/640x480");
}

TEST_F(BlockTest, AScalerMayOnlyEnlarge) {
  PadClient b = Make(
      "pad { sink { size { min: '16x16' } compose { max_downscale: 1 } } } pad { source { trim: "
      "'2x2' crop {} } }");
  EXPECT_EQ(b.Select({0}, kCompose, {0, 0, 1280, 100}), "(0,0)/1280x480");
}

TEST_F(BlockTest, HiddenBoundsGiveEinvalAndStillLimit) {
  PadClient b = Make(R"(pad { sink { crop { hide_bounds: true }
                                     compose { hide_bounds: true max_upscale: 2 } } })");
  EXPECT_EQ(b.Selection({0}, V4L2_SEL_TGT_CROP_BOUNDS), "EINVAL");
  EXPECT_EQ(b.Selection({0}, V4L2_SEL_TGT_COMPOSE_BOUNDS), "EINVAL");
  EXPECT_EQ(b.Select({0}, kCrop, {0, 0, 9999, 9999}), "(0,0)/640x480");
  EXPECT_EQ(b.Select({0}, kCompose, {0, 0, 9999, 9999}), "(0,0)/1280x960");
}

TEST_F(BlockTest, AFixedSelectionNeitherMovesNorActs) {
  PadClient b =
      Make("pad { sink { code: 'Y8_1X8' fixed_selection: 'crop:(2,4)/60x80' } } pad { source {} }");
  EXPECT_EQ(b.Select({0}, kCrop, {0, 0, 8, 8}), "(2,4)/60x80");
  EXPECT_EQ(b.Format({1}), "Y8_1X8/640x480");
}

TEST_F(BlockTest, ASourceFollowsTheFirstSinkThatHasAFormat) {
  PadClient b = Make("pad { sink { no_format: true } } pad { sink {} } pad { source {} }");
  EXPECT_EQ(b.Format({0}), "EINVAL");
  b.SetFormat({1}, "Y8_1X8/32x24");
  EXPECT_EQ(b.Format({2}), "Y8_1X8/32x24");
}

TEST_F(BlockTest, AStartGivesRectanglesAndAnInterval) {
  PadClient b = Make(R"(pad { sink { code: "Y8_1X8" fps: 30 crop {} compose {} } } pad { source {} }
                        start { crop: "(8,8)/320x200" compose: "(0,0)/160x100" interval: "1/7" })");
  EXPECT_EQ(b.Selection({0}, kCrop), "(8,8)/320x200");
  EXPECT_EQ(b.Format({1}), "Y8_1X8/160x100");
  EXPECT_EQ(b.Interval({0}), "1/7");
}

TEST_F(BlockTest, AManualControlIsActiveOnlyAtTheManualValue) {
  // Shutter priority leaves the exposure time to the application.
  PadClient b =
      Make(R"(control { name: "auto_exposure" manual: "exposure_time_absolute" manual_value: 2 }
                        control { name: "exposure_time_absolute" max: 100 })");
  for (int32_t mode = V4L2_EXPOSURE_AUTO; mode <= V4L2_EXPOSURE_APERTURE_PRIORITY; ++mode) {
    ASSERT_EQ(b.SetControl(V4L2_CID_EXPOSURE_AUTO, mode), 0);
    v4l2_queryctrl query = {.id = V4L2_CID_EXPOSURE_ABSOLUTE};
    ASSERT_EQ(b.Ioctl(VIDIOC_QUERYCTRL, query), 0);
    EXPECT_EQ((query.flags & V4L2_CTRL_FLAG_INACTIVE) == 0, mode == V4L2_EXPOSURE_SHUTTER_PRIORITY);
  }
}

TEST(Loader, RefusesWhatASubdeviceCouldNotHonour) {
  for (const auto& [fields, message] : std::vector<std::pair<std::string, std::string>>{
           {"pad { sink {} } pad { source { field: 'none' } }", "limit the sink"},
           {"pad { sink {} } pad { source { discrete_size: '64x48' } }", "scales freely"},
           {"pad { sink {} } pad { source { crop {} size { max: '64x48' } } }", "limit the crop"},
           {"pad { sink { size { max: '64x48' } } } pad { source { size { min: '99x99' } } }",
            "at most 64x48"},
           {"sensor { mode { format: 'Y8_1X8/8x8' } mode { format: 'Y8_1X8/8x8' } }",
            "an earlier mode"},
           {"sensor {} control { name: 'exposure' type: 'button' }", "must be one int"}}) {
    const auto board = board::Parse("entity { name: 'B' " + fields + " }", "bad");
    EXPECT_NE(board.status().ToString().find(message), std::string::npos) << board.status();
  }
}

TEST(Mux, OutputFollowsTheEnabledLink) {
  Rig rig(R"(entity { name: "A" sensor { mode { format: "Y8_1X8/64x48" } } }
             entity { name: "Mux" mux: true pad { sink {} } pad { sink {} } pad { source {} } }
             link { from: "A:0" to: "Mux:0" enabled: false }
             link { from: "A:0" to: "Mux:1" enabled: false })");
  PadClient mux(rig, "Mux");
  mux.SetFormat({1}, "Y10_1X10/320x240");
  EXPECT_EQ(mux.Format({2}), "Y8_1X8/640x480");
  media_link_desc link = {{1, 0}, {3, 1}, MEDIA_LNK_FL_ENABLED};
  ASSERT_EQ(rig.Open("media").Ioctl(MEDIA_IOC_SETUP_LINK, link), 0);
  EXPECT_EQ(mux.Format({2}), "Y10_1X10/320x240");
  link.flags = 0;
  ASSERT_EQ(rig.Open("media").Ioctl(MEDIA_IOC_SETUP_LINK, link), 0);
  EXPECT_EQ(mux.Format({2}), "Y8_1X8/640x480");
}

constexpr char kRouted[] = R"(
  pad { sink { code: "Y8_1X8" fps: [30, 15] } } pad { sink { code: "Y8_1X8" } }
  pad { source { fps: [30, 15] } } pad { source {} } routing { max_routes: 3 )";

TEST_F(BlockTest, StreamsAreIndependentAndResetByRouting) {
  PadClient b = Make(std::string(kRouted) + "}");
  EXPECT_EQ(b.Format({0}), "EINVAL");
  const std::vector<abi::SubdevRoute> table = {{0, 0, 2, 1, 1}, {0, 5, 2, 0, 1}, {1, 0, 3, 0, 0}};
  EXPECT_EQ(b.Route(table), "0/0>2/1 0/5>2/0 -1/0>3/0 ");
  b.SetFormat({0, 5}, "Y8_1X8/320x240");
  EXPECT_EQ(b.Interval({0, 5}, Fraction{1, 16}), "1/15");
  EXPECT_EQ(b.Format({2, 0}) + b.Interval({2, 0}), "Y8_1X8/320x2401/15");
  EXPECT_EQ(b.Format({2, 1}) + b.Interval({2, 1}), "Y8_1X8/640x4801/30");
  EXPECT_EQ(b.Format({3, 0}), "EINVAL");

  // A client that has not asked for streams gets stream 0, whatever the field holds.
  abi::SubdevFormat old = {.which = V4L2_SUBDEV_FORMAT_ACTIVE, .pad = 2, .stream = 1};
  ASSERT_EQ(rig->Open("B").Ioctl(VIDIOC_SUBDEV_G_FMT, old), 0);
  EXPECT_EQ(old.format.width, 320);
  EXPECT_EQ(old.stream, 0);

  b.Route(table);
  EXPECT_EQ(b.Format({2, 0}), "Y8_1X8/640x480");
}

TEST_F(BlockTest, RoutesMustKeepToTheLimits) {
  struct Case {
    std::string limit;
    std::vector<abi::SubdevRoute> routes;
    std::string result;
  };
  for (const Case& c : std::vector<Case>{
           {"", {{0, 0, 2, 0, 1}, {0, 0, 3, 0, 1}}, "0/0>2/0 0/0>3/0 "},
           {"one_to_one: true", {{0, 0, 2, 0, 1}, {0, 0, 3, 0, 1}}, "EINVAL"},
           {"no_sink_stream_mix: true", {{0, 0, 2, 0, 1}, {0, 1, 3, 0, 1}}, "EINVAL"},
           {"no_source_stream_mix: true", {{0, 0, 2, 0, 1}, {1, 0, 2, 1, 1}}, "EINVAL"},
           {"", {{0, 0, 2, 0, 1}, {1, 0, 2, 0, 1}}, "EINVAL"},
           {"", {{2, 0, 0, 0, 1}}, "EINVAL"},
           {"", {{0, 64, 2, 0, 1}}, "EINVAL"},
           {"", {{0, 0, 2, 0, 1}, {0, 1, 2, 1, 1}, {0, 2, 2, 2, 1}, {0, 3, 2, 3, 1}}, "E2BIG"}}) {
    rig.reset();
    EXPECT_EQ(Make(kRouted + c.limit + "}").Route(c.routes), c.result) << c.limit;
  }
}

TEST_F(BlockTest, AFixedRouteStaysActiveAndOnlyListedOnesExist) {
  PadClient b = Make(std::string(kRouted) + "fixed_route: '0/0 -> 2/0' route: '1/0 -> 3/0' }");
  EXPECT_EQ(b.Route({{0, 0, 2, 0, 0}}), "0/0>2/0 -1/0>3/0 ");
  EXPECT_EQ(b.Route({{1, 0, 3, 0, 1}}), "0/0>2/0 1/0>3/0 ");
  EXPECT_EQ(b.Route({{1, 0, 2, 1, 1}}), "EINVAL");
}

TEST_F(BlockTest, AShortArrayStillLearnsTheNumberOfRoutes) {
  PadClient b = Make(std::string(kRouted) + "route: ['0/0 -> 2/0', '1/0 -> 3/0'] }");
  abi::SubdevRoute routes[2] = {};
  abi::SubdevRouting request = {V4L2_SUBDEV_FORMAT_ACTIVE, 1, reinterpret_cast<uintptr_t>(routes)};
  ASSERT_EQ(b.Ioctl(VIDIOC_SUBDEV_G_ROUTING, request), 0);
  EXPECT_EQ(request.num_routes, 2);
  EXPECT_EQ(routes[0].source_pad, 2);
  EXPECT_EQ(routes[1].source_pad, 0);
  EXPECT_EQ(b.Ioctl(VIDIOC_SUBDEV_S_ROUTING, request), EINVAL);
  request.len_routes = 257;
  EXPECT_EQ(b.Ioctl(VIDIOC_SUBDEV_G_ROUTING, request), E2BIG);
}

}  // namespace
}  // namespace v4l2emu::test
