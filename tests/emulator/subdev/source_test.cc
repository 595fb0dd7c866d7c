// Sensors and bridges.
#include <gtest/gtest.h>
#include <poll.h>

#include <array>
#include <numeric>

#include "emulator/abi/timings.h"
#include "emulator/ioctl/device.h"
#include "emulator/subdev/analog_input.h"
#include "tests/emulator/subdev/pad_client.h"

namespace v4l2emu::test {
namespace {

// Mode 0 is 1000x1000 pixels with its blanking, and so 1/30 s. Mode 1 is 500x400, and 1/150 s.
constexpr char kSensor[] = R"(entity {
  name: "S"
  sensor {
    pixel_array: "816x616" active_area: "(8,8)/800x600"
    exposure_margin: 4 flips_change_order: true embedded_lines: 2
    analogue_gain { c0: 256 m1: -1 c1: 256 }
    mode { format: "SRGGB10_1X10/800x600" code: "SRGGB8_1X8" fps: [30, 15] }
    mode {
      format: "SRGGB10_1X10/300x200" binning: 2 fps: 150
      control { name: "vertical_blanking" min: 8 max: 900 default: 200 }
    }
  }
  control { name: "pixel_rate" min: 30000000 default: 30000000 }
  control { name: "horizontal_blanking" min: 200 default: 200 }
  control { name: "vertical_blanking" min: 4 max: 4000 default: 400 }
  control { name: "exposure" min: 1 max: 996 default: 500 delay: 2 }
  control { name: "analogue_gain" max: 232 }
  control { name: "horizontal_flip" }
  control { name: "vertical_flip" }
})";

class SensorTest : public testing::Test {
 protected:
  v4l2_queryctrl Query(uint32_t id) {
    v4l2_queryctrl query = {.id = id};
    EXPECT_EQ(s.Ioctl(VIDIOC_QUERYCTRL, query), 0);
    return query;
  }
  double GainOfFrame(uint64_t frame) {
    source.BeginFrame(frame);
    return std::get<pixels::Exposure>(source.Capture({0, 0}).origin).gain;
  }

  Rig rig{kSensor};
  PadClient s{rig, "S"};
  subdev::Source& source = *rig.emulator().device(0).subdev(0)->source();
};

TEST_F(SensorTest, TheNearestModeBringsItsCrop) {
  EXPECT_EQ(s.Selection({0}, V4L2_SEL_TGT_NATIVE_SIZE), "(0,0)/816x616");
  EXPECT_EQ(s.SetFormat({0}, "SRGGB10_1X10/320x240"), "SRGGB10_1X10/300x200");
  EXPECT_EQ(s.Select({0}, kCrop, {0, 0, 64, 64}), "(108,108)/600x400");
  EXPECT_EQ(s.SetFormat({0}, "SBGGR8_1X8/320x240"), "SRGGB8_1X8/800x600");
}

TEST_F(SensorTest, IntervalAndExposureLimitFollowBlanking) {
  EXPECT_EQ(s.Interval({0}), "1/30");
  ASSERT_EQ(s.SetControl(V4L2_CID_VBLANK, 900), 0);
  EXPECT_EQ(s.Interval({0}), "1/20");
  EXPECT_EQ(source.FrameInterval(), (Fraction{1, 20}));
  EXPECT_EQ(Query(V4L2_CID_EXPOSURE).maximum, 600 + 900 - 4);
  EXPECT_EQ(s.Interval({0}, Fraction{1, 14}), "1/15");
  EXPECT_EQ(Query(V4L2_CID_EXPOSURE).maximum, 2000 - 4);
}

TEST_F(SensorTest, IntervalsAreListedForEachMode) {
  abi::SubdevIntervalEnum request = {1, 0, MEDIA_BUS_FMT_SRGGB10_1X10, 800, 600};
  ASSERT_EQ(s.Ioctl(VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL, request), 0);
  EXPECT_EQ(abi::FromKernel(request.interval), (Fraction{1, 15}));
  request = {1, 0, MEDIA_BUS_FMT_SRGGB10_1X10, 300, 200};
  EXPECT_EQ(s.Ioctl(VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL, request), EINVAL);
}

TEST_F(SensorTest, AModeChangeResetsRangesWithEvents) {
  v4l2_event_subscription subscription = {V4L2_EVENT_CTRL, V4L2_CID_EXPOSURE};
  ASSERT_EQ(s.Ioctl(VIDIOC_SUBSCRIBE_EVENT, subscription), 0);
  PadClient(rig, "S", V4L2_SUBDEV_FORMAT_TRY).SetFormat({0}, "SRGGB10_1X10/300x200");
  EXPECT_EQ(s.file().Poll(POLLPRI), 0);
  s.SetFormat({0}, "SRGGB10_1X10/300x200");
  v4l2_event event = {};
  ASSERT_EQ(s.Ioctl(VIDIOC_DQEVENT, event), 0);
  EXPECT_EQ(event.u.ctrl.maximum, 200 + 200 - 4);
  EXPECT_EQ(event.u.ctrl.value, 396);
  EXPECT_EQ(Query(V4L2_CID_VBLANK).minimum, 8);
  EXPECT_EQ(s.Interval({0}), "1/150");
}

TEST_F(SensorTest, FlipsMoveTheBayerOrder) {
  s.SetControl(V4L2_CID_HFLIP, 1);
  EXPECT_EQ(s.Format({0}), "SGRBG10_1X10/800x600");
  s.SetControl(V4L2_CID_VFLIP, 1);
  EXPECT_EQ(s.SetFormat({0}, "SRGGB10_1X10/800x600"), "SBGGR10_1X10/800x600");
  rig.emulator().device(0).subdev(0)->StartStream({0, 0});
  EXPECT_EQ(s.SetControl(V4L2_CID_VFLIP, 0), EBUSY);
}

TEST_F(SensorTest, AControlShowsAfterItsDelay) {
  EXPECT_EQ(GainOfFrame(0), 1);
  s.SetControl(V4L2_CID_EXPOSURE, 250);
  s.SetControl(V4L2_CID_ANALOGUE_GAIN, 192);
  EXPECT_EQ(GainOfFrame(1), 4);
  EXPECT_EQ(GainOfFrame(2), 2);
}

TEST_F(SensorTest, EmbeddedDataIsASwitchableStream) {
  s.SetFormat({0}, "SRGGB10_1X10/300x200");
  EXPECT_EQ(s.Format({0, 1}), "META_10/300x2");
  source.BeginFrame(7);
  const auto bytes = std::get<pixels::Bytes>(source.Capture({0, 1}).origin).data;
  EXPECT_EQ(bytes.at(0), 7);
  EXPECT_EQ(bytes.at(4) + 256 * bytes.at(5), 396);
  EXPECT_EQ(s.Route({}), "1/0>0/0 -2/0>0/1 ");
  EXPECT_EQ(s.Format({0, 1}), "EINVAL");
  EXPECT_EQ(s.Route({{2, 0, 0, 5, 1}}), "EINVAL");
}

TEST(SteppedSensor, CropsItsArrayAndAlignsTheSize) {
  Rig rig(R"(entity { name: "S" sensor { pixel_array: "1000x800" }
                      pad { source { code: "Y8_1X8" crop { align: "8x2" } } } })");
  PadClient s(rig, "S");
  EXPECT_EQ(s.Select({0}, kCrop, {900, 0, 203, 100}), "(800,0)/200x100");
  EXPECT_EQ(s.Format({0}), "Y8_1X8/200x100");
}

TEST(SteppedSensor, FlipsChangeTheOrderEvenIfThePadTakesEveryCode) {
  Rig rig(
      R"(entity { name: "S" sensor { flips_change_order: true } control { name: "horizontal_flip" }
                      pad { source { format: "SRGGB10_1X10/64x48" } } })");
  PadClient s(rig, "S");
  s.SetControl(V4L2_CID_HFLIP, 1);
  EXPECT_EQ(s.Format({0}), "SGRBG10_1X10/64x48");
}

TEST(SteppedSensor, AnIndependentFormatDoesNotFollowTheCrop) {
  Rig rig(R"(entity { name: "S" sensor { pixel_array: "1000x800" }
                      pad { source { format: "Y8_1X8/64x48" independent: true crop {} } } })");
  PadClient s(rig, "S");
  EXPECT_EQ(s.Select({0}, kCrop, {500, 0, 320, 200}), "(500,0)/320x200");
  EXPECT_EQ(s.Format({0}), "Y8_1X8/64x48");
}

TEST(TimedSensor, StartsAtItsFirstRateWithItsEmbeddedDataInStep) {
  std::string text = kSensor;
  text.replace(text.find("fps: 150"), 8, "fps: 100");
  text.insert(text.size() - 1, "start { pad: 0 format: 'SRGGB10_1X10/300x200' }");
  Rig rig(text);
  PadClient s(rig, "S");
  EXPECT_EQ(s.Interval({0}), "1/100");
  EXPECT_EQ(s.Format({0, 1}), "META_10/300x2");
}

TEST(TimedSensor, TheSameFormatResetsTheRateOnlyIfTheBoardSaysSo) {
  for (const bool resets : {false, true}) {
    std::string text = kSensor;
    if (resets) text.insert(text.find("pixel_array"), "format_resets_mode: true ");
    Rig rig(text);
    PadClient s(rig, "S");
    s.SetControl(V4L2_CID_VBLANK, 900);
    PadClient(rig, "S", V4L2_SUBDEV_FORMAT_TRY).SetFormat({0}, "SRGGB10_1X10/800x600");
    EXPECT_EQ(s.Interval({0}), "1/20");
    s.SetFormat({0}, "SRGGB10_1X10/800x600");
    EXPECT_EQ(s.Interval({0}), resets ? "1/30" : "1/20");
  }
}

TEST(TimedSensor, ShippedPartsResetTheirBlankingAsTheirDriversDo) {
  // A frame has 3526 lines in the one driver, and 1110 in the other.
  for (const auto& [part, vblank] : {std::pair("imx219", 3526 - 2464), {"ov2740", 1110 - 1092}}) {
    Rig rig(std::string("entity { name: 'S' part: '") + part + "' }");
    PadClient s(rig, "S");
    ASSERT_EQ(s.SetControl(V4L2_CID_VBLANK, 500), 0);
    s.Format({0});
    s.SetFormat({0}, s.last());
    v4l2_control control = {V4L2_CID_VBLANK};
    ASSERT_EQ(s.Ioctl(VIDIOC_G_CTRL, control), 0);
    EXPECT_EQ(control.value, vblank) << part;
  }
}

TEST(TimedSensor, WhiteExposureSaysWhereFullScaleIs) {
  Rig rig(
      R"(entity { name: "S" sensor { white_exposure: 400 } control { name: "exposure" max: 999 default: 100 } })");
  const pixels::Picture picture = rig.emulator().device(0).subdev(0)->source()->Capture({0, 0});
  EXPECT_EQ(std::get<pixels::Exposure>(picture.origin).gain, 0.25);
}

int SourceChanges(Client& client) {
  int count = 0;
  for (v4l2_event event = {}; client.Ioctl(VIDIOC_DQEVENT, event) == 0;) ++count;
  return count;
}

TEST(Hdmi, TheSourceSendsOnceAnEdidIsLoaded) {
  Rig rig(R"(entity { name: "H" hdmi { signal: "1920x1080p30" timings: "1280x720p60" } })");
  PadClient h(rig, "H");
  v4l2_event_subscription subscription = {V4L2_EVENT_SOURCE_CHANGE};
  ASSERT_EQ(h.Ioctl(VIDIOC_SUBSCRIBE_EVENT, subscription), 0);
  v4l2_dv_timings timings = {};
  EXPECT_EQ(h.Ioctl(VIDIOC_QUERY_DV_TIMINGS, timings), ENOLINK);
  EXPECT_NE(rig.log.notices.find("v4l2-ctl -d /dev/v4l-subdev0 --set-edid"), std::string::npos);

  std::array<uint8_t, 384> bytes = {};
  v4l2_edid edid = {.blocks = 3, .edid = bytes.data()};
  EXPECT_EQ(h.Ioctl(VIDIOC_S_EDID, edid), E2BIG);
  EXPECT_EQ(edid.blocks, 2);
  ASSERT_EQ(h.Ioctl(VIDIOC_S_EDID, edid), 0);
  EXPECT_EQ(SourceChanges(h), 1);
  ASSERT_EQ(h.Ioctl(VIDIOC_QUERY_DV_TIMINGS, timings), 0);
  EXPECT_EQ(h.Format({0}), "RGB888_1X24/1280x720");
  ASSERT_EQ(h.Ioctl(VIDIOC_S_DV_TIMINGS, timings), 0);
  EXPECT_EQ(h.SetFormat({0}, "RGB888_1X24/64x64"), "RGB888_1X24/1920x1080");
  timings.bt.hfrontporch = 3 * 1920 + 1;
  EXPECT_EQ(h.Ioctl(VIDIOC_S_DV_TIMINGS, timings), ERANGE);
  timings = abi::FindTimings("3840x2160p30").value();
  EXPECT_EQ(h.Ioctl(VIDIOC_S_DV_TIMINGS, timings), ERANGE);
}

TEST(Hdmi, TheBuiltInEdidPrefersTheTimings) {
  Rig rig(R"(entity { name: "H" hdmi { edid_loaded: true } })");
  std::array<uint8_t, 256> bytes = {};
  v4l2_edid edid = {.blocks = 2, .edid = bytes.data()};
  ASSERT_EQ(rig.Open("H").Ioctl(VIDIOC_G_EDID, edid), 0);
  EXPECT_EQ(edid.blocks, 1);
  EXPECT_EQ(std::accumulate(bytes.begin(), bytes.end(), 0) % 256, 0);
  EXPECT_EQ(bytes[54] + 256 * bytes[55], 7425);  // The pixel clock, in 10 kHz.
  EXPECT_EQ(bytes[56] + 256 * (bytes[58] >> 4), 1280);
}

TEST(Hdmi, TheBuiltInEdidNeverStatesAWidthThatItCannotHold) {
  Rig rig(R"(entity { name: "H" hdmi { signal: "4096x2160p30" max: "4096x2160"
                                       max_pixel_clock: 297000000 edid_loaded: true } })");
  std::array<uint8_t, 128> bytes = {};
  v4l2_edid edid = {.blocks = 1, .edid = bytes.data()};
  ASSERT_EQ(rig.Open("H").Ioctl(VIDIOC_G_EDID, edid), 0);
  EXPECT_EQ(bytes[56] + 256 * (bytes[58] >> 4), 3840);
}

TEST(Hdmi, ThePixelClockLimitsTheTimings) {
  // CTA-861: 480p and 576p take 27 MHz, 720p 59.4 MHz or more, and 640x480 25.175 MHz.
  Rig rig(R"(entity { name: "H" hdmi { signal: "720x576p50"
                                       min_pixel_clock: 27000000 max_pixel_clock: 27000000 } })");
  PadClient h(rig, "H");
  std::string names;
  for (v4l2_enum_dv_timings entry = {}; h.Ioctl(VIDIOC_ENUM_DV_TIMINGS, entry) == 0;
       ++entry.index) {
    names += abi::TimingsName(entry.timings) + " ";
  }
  EXPECT_EQ(names, "720x480p59 720x576p50 ");
}

TEST(Hdmi, TimingsWithoutAPixelClockAreRefusedWhateverTheLimits) {
  Rig rig(R"(entity { name: "H" hdmi { min_pixel_clock: 0 } })");
  v4l2_dv_timings timings = abi::FindTimings("1280x720p60").value();
  timings.bt.pixelclock = 0;
  EXPECT_EQ(rig.Open("H").Ioctl(VIDIOC_S_DV_TIMINGS, timings), ERANGE);
}

TEST(Routing, WithoutTheStreamsApiOnlyStream0Shows) {
  Rig rig(R"(device { no_streams_api: true }
             entity { name: "B" pad { sink {} } pad { source {} }
                      routing { route: ["0/0 -> 1/0", "0/1 -> 1/1"] } })");
  PadClient b(rig, "B");
  v4l2_subdev_capability capability = {};
  ASSERT_EQ(b.Ioctl(VIDIOC_SUBDEV_QUERYCAP, capability), 0);
  EXPECT_EQ(capability.capabilities, 0U);
  EXPECT_EQ(b.Route({}), "ENOTTY");
  EXPECT_EQ(b.SetFormat({0, 1}, "Y8_1X8/32x24"), "Y8_1X8/32x24");
  EXPECT_EQ(b.Format({0, 0}), "Y8_1X8/32x24");
}

TEST(Analog, TheStandardAtPowerOnNeedNotBeTheSignals) {
  Rig rig(R"(entity { name: "A" analog { signal: "PAL" standard: "NTSC-M" } })");
  PadClient a(rig, "A");
  v4l2_std_id standard = 0;
  ASSERT_EQ(a.Ioctl(VIDIOC_G_STD, standard), 0);
  EXPECT_EQ(standard, V4L2_STD_NTSC_M);
  EXPECT_EQ(a.Format({0}), "UYVY8_2X8/720x480 field:interlaced");
}

TEST(Analog, TheSizeFollowsTheStandard) {
  Rig rig(R"(entity { name: "A" analog { signal: "PAL" supported: ["PAL", "NTSC"] } })");
  PadClient a(rig, "A");
  EXPECT_EQ(a.Format({0}), "UYVY8_2X8/720x576 field:interlaced");
  v4l2_std_id standard = V4L2_STD_SECAM;
  EXPECT_EQ(a.Ioctl(VIDIOC_S_STD, standard), EINVAL);
  standard = V4L2_STD_NTSC_M;
  ASSERT_EQ(a.Ioctl(VIDIOC_S_STD, standard), 0);
  EXPECT_EQ(a.Format({0}), "UYVY8_2X8/720x480 field:interlaced");
  ASSERT_EQ(a.Ioctl(VIDIOC_QUERYSTD, standard), 0);
  EXPECT_EQ(standard, V4L2_STD_PAL);

  std::string names;
  for (v4l2_standard entry = {}; a.Ioctl(VIDIOC_ENUMSTD, entry) == 0; ++entry.index)
    names += reinterpret_cast<char*>(entry.name) + std::string(" ");
  EXPECT_EQ(names, "NTSC NTSC-M NTSC-M-JP NTSC-M-KR PAL PAL-BG PAL-H PAL-I PAL-DK ");

  v4l2_event_subscription subscription = {V4L2_EVENT_SOURCE_CHANGE};
  ASSERT_EQ(a.Ioctl(VIDIOC_SUBSCRIBE_EVENT, subscription), 0);
  rig.emulator().device(0).subdev(0)->analog()->SetSignal(0);
  EXPECT_EQ(SourceChanges(a), 1);
  ASSERT_EQ(a.Ioctl(VIDIOC_QUERYSTD, standard), 0);
  EXPECT_EQ(standard, V4L2_STD_UNKNOWN);
}

}  // namespace
}  // namespace v4l2emu::test
