// Formats and rectangles, and how a plain node drives its pipeline.
#include <gtest/gtest.h>

#include "emulator/abi/subdev.h"
#include "tests/emulator/video/video_client.h"

namespace v4l2emu::test {
namespace {

constexpr uint32_t kOutput = V4L2_BUF_TYPE_VIDEO_OUTPUT;

TEST(Formats, LinesAreAlignedAndMayBeLonger) {
  Rig rig(SensorAndNode("stride_align: 32"));
  VideoClient client(rig);
  EXPECT_EQ(client.SetFormat(V4L2_PIX_FMT_RGB24, {50, 10}).bytesperline, 160U);
  EXPECT_EQ(client.SetFormat(V4L2_PIX_FMT_RGB24, {50, 10}, 192).sizeimage, 1920U);
  EXPECT_EQ(client.SetFormat(V4L2_PIX_FMT_NV12, {51, 11}).sizeimage, 64U * 10 * 3 / 2);
}

TEST(Formats, AFixedStrideIgnoresTheRequest) {
  Rig rig(SensorAndNode("fixed_stride: true"));
  EXPECT_EQ(VideoClient(rig).SetFormat(V4L2_PIX_FMT_GREY, {50, 10}, 192).bytesperline, 50U);
}

TEST(Formats, ABusCodeFiltersTheList) {
  Rig rig(SensorAndNode(R"(pixel_format: ["GREY", "RG10", "YUYV", "pRAA"])"));
  VideoClient client(rig);
  std::vector<uint32_t> listed;
  v4l2_fmtdesc format = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
                         .mbus_code = MEDIA_BUS_FMT_SRGGB10_1X10};
  for (; client.Ioctl(VIDIOC_ENUM_FMT, format) == 0; ++format.index)
    listed.push_back(format.pixelformat);
  EXPECT_EQ(listed, (std::vector<uint32_t>{V4L2_PIX_FMT_SRGGB10, V4L2_PIX_FMT_SRGGB10P}));
}

class PlainNode : public testing::Test {
 protected:
  Rig rig{R"(
    entity {
      name: "Sensor"
      sensor {
        mode { format: "SGRBG8_1X8/66x50" fps: [25, 10] }
        mode { format: "SGRBG8_1X8/130x98" fps: 5 }
      }
      control { name: "gain" max: 100 default: 10 }
    }
    entity {
      name: "Block"
      frame_sync: true
      pad { sink { size { min: "4x4" } } }
      pad { source { trim: "2x2" } }
      control { name: "gain" max: 100 default: 20 }
    }
    entity { name: "Capture" capture { plain: true pixel_format: "YUYV" format: "YUYV/64x48" } }
    link { from: "Sensor:0" to: "Block:0" }
    link { from: "Block:1" to: "Capture:0" })"};
  VideoClient client{rig};
};

TEST_F(PlainNode, OffersWhatItsPipelineMakesOfEachMode) {
  std::vector<Size> sizes;
  v4l2_frmsizeenum size = {.pixel_format = V4L2_PIX_FMT_YUYV};
  for (; client.Ioctl(VIDIOC_ENUM_FRAMESIZES, size) == 0; ++size.index) {
    sizes.push_back({size.discrete.width, size.discrete.height});
  }
  EXPECT_EQ(sizes, (std::vector<Size>{{64, 48}, {128, 96}}));
}

TEST_F(PlainNode, ConfiguresEveryPad) {
  EXPECT_EQ(client.SetFormat(V4L2_PIX_FMT_YUYV, {120, 100}).width, 128U);
  abi::SubdevFormat pad = {V4L2_SUBDEV_FORMAT_ACTIVE};
  Client block = rig.Open("Block");
  ASSERT_EQ(block.Ioctl(VIDIOC_SUBDEV_G_FMT, pad), 0);
  EXPECT_EQ(pad.format.width, 130U);
  pad.format.width = 20;
  ASSERT_EQ(block.Ioctl(VIDIOC_SUBDEV_S_FMT, pad), 0);
  EXPECT_EQ(client.Stream(1), 0) << "STREAMON sets it right again";
}

TEST_F(PlainNode, SetsTheSensorsClosestInterval) {
  v4l2_streamparm parameters = {V4L2_BUF_TYPE_VIDEO_CAPTURE};
  parameters.parm.capture.timeperframe = {1, 12};
  ASSERT_EQ(client.Ioctl(VIDIOC_S_PARM, parameters), 0);
  EXPECT_EQ(abi::FromKernel(parameters.parm.capture.timeperframe), (Fraction{1, 10}));
  ASSERT_EQ(client.Stream(2), 0);
  rig.scheduler.Advance(std::chrono::milliseconds(199));
  EXPECT_EQ(client.DequeueError(), 0);
  EXPECT_EQ(client.DequeueError(), EAGAIN);
}

TEST_F(PlainNode, ShowsTheFirstOfTwoEqualControls) {
  v4l2_control gain = {V4L2_CID_GAIN, 50};
  ASSERT_EQ(client.Ioctl(VIDIOC_S_CTRL, gain), 0);
  ASSERT_EQ(rig.Open("Sensor").Ioctl(VIDIOC_G_CTRL, gain), 0);
  EXPECT_EQ(gain.value, 50);
  ASSERT_EQ(rig.Open("Block").Ioctl(VIDIOC_G_CTRL, gain), 0);
  EXPECT_EQ(gain.value, 20);
}

TEST_F(PlainNode, ShowsItsSubdevicesEvents) {
  v4l2_event_subscription subscription = {V4L2_EVENT_FRAME_SYNC};
  ASSERT_EQ(client.Ioctl(VIDIOC_SUBSCRIBE_EVENT, subscription), 0);
  ASSERT_EQ(client.Stream(1), 0);
  for (uint32_t frame = 0; frame < 2; ++frame) {
    rig.scheduler.Advance(frame * kFrame);
    v4l2_event event = {};
    ASSERT_EQ(client.Ioctl(VIDIOC_DQEVENT, event), 0);
    EXPECT_EQ(uint32_t{event.u.frame_sync.frame_sequence}, frame);
  }
}

// The three examples of the chapter "Cropping, composing and scaling".
TEST(SelectionExamples, ResettingTheCroppingParameters) {
  Rig rig("webcam");
  VideoClient client(rig);
  Rect rect = {100, 100, 640, 360};
  ASSERT_EQ(client.Select(V4L2_SEL_TGT_CROP, rect), 0);
  ASSERT_EQ(client.Selection(V4L2_SEL_TGT_CROP), (Rect{100, 100, 640, 360}));
  rect = client.Selection(V4L2_SEL_TGT_CROP_DEFAULT);
  ASSERT_EQ(client.Select(V4L2_SEL_TGT_CROP, rect), 0);
  EXPECT_EQ(client.Selection(V4L2_SEL_TGT_CROP), (Rect{0, 0, 1920, 1080}));
}

TEST(SelectionExamples, SimpleDownscalingAndItsScalingFactors) {
  Rig rig("display");
  VideoClient client(rig, "Display", kOutput);
  const Rect bounds = client.Selection(V4L2_SEL_TGT_COMPOSE_BOUNDS);
  Rect rect = {static_cast<int32_t>(bounds.width / 4), static_cast<int32_t>(bounds.height / 4),
               bounds.width / 2, bounds.height / 2};
  ASSERT_EQ(client.Select(V4L2_SEL_TGT_COMPOSE, rect, V4L2_SEL_FLAG_LE), 0);
  EXPECT_EQ(rect, (Rect{320, 180, 640, 360}));

  const Rect compose = client.Selection(V4L2_SEL_TGT_COMPOSE);
  const Rect crop = client.Selection(V4L2_SEL_TGT_CROP);
  EXPECT_EQ(static_cast<double>(compose.width) / crop.width, 0.5);
  EXPECT_EQ(static_cast<double>(compose.height) / crop.height, 0.5);
}

TEST(Selections, FlagsContainTheRequestOrStayInsideIt) {
  Rig rig("webcam");
  VideoClient client(rig);
  const Rect odd = {11, 11, 100, 100};
  const struct {
    uint32_t flags;
    int error;
    Rect result;
  } cases[] = {{V4L2_SEL_FLAG_GE, 0, {10, 10, 102, 102}},
               {V4L2_SEL_FLAG_LE, 0, {12, 12, 98, 98}},
               {V4L2_SEL_FLAG_GE | V4L2_SEL_FLAG_LE, ERANGE, odd}};
  for (const uint32_t target :
       std::initializer_list<uint32_t>{V4L2_SEL_TGT_CROP, V4L2_SEL_TGT_COMPOSE}) {
    for (const auto& c : cases) {
      Rect rect = odd;
      EXPECT_EQ(client.Select(target, rect, c.flags), c.error);
      EXPECT_EQ(rect, c.result);
    }
  }
}

TEST(Selections, AreFixedWhereTheHardwareHasNone) {
  Rig rig(SensorAndNode());
  VideoClient client(rig);
  for (const uint32_t target :
       std::initializer_list<uint32_t>{V4L2_SEL_TGT_CROP, V4L2_SEL_TGT_COMPOSE}) {
    Rect rect = {8, 8, 16, 16};
    EXPECT_EQ(client.Select(target, rect, V4L2_SEL_FLAG_LE), ERANGE);
    EXPECT_EQ(client.Select(target, rect), 0);
    EXPECT_EQ(rect, (Rect{0, 0, 64, 48}));
  }
}

TEST(Selections, WithoutAScalerTheCropSetsTheFormat) {
  Rig rig(SensorAndNode("crop {}"));
  VideoClient client(rig);
  Rect rect = {8, 8, 16, 20};
  ASSERT_EQ(client.Select(V4L2_SEL_TGT_CROP, rect), 0);
  EXPECT_EQ(client.Format().sizeimage, 16U * 20);
  ASSERT_EQ(client.Request(1), 0);
  rect.left = 40;
  EXPECT_EQ(client.Select(V4L2_SEL_TGT_CROP, rect), 0);
  rect.width = 24;
  EXPECT_EQ(client.Select(V4L2_SEL_TGT_CROP, rect), EBUSY);
}

TEST(Selections, TheScalersLimitsBoundBothRectangles) {
  Rig rig(SensorAndNode("crop {} compose { max_downscale: 2 }"));
  VideoClient client(rig);
  Rect rect = {0, 0, 8, 8};
  ASSERT_EQ(client.Select(V4L2_SEL_TGT_COMPOSE, rect), 0);
  EXPECT_EQ(rect.size(), (Size{32, 24}));
  client.SetFormat(V4L2_PIX_FMT_GREY, {16, 12});
  EXPECT_EQ(client.Selection(V4L2_SEL_TGT_CROP).size(), (Size{32, 24}));
  EXPECT_EQ(client.Selection(V4L2_SEL_TGT_COMPOSE).size(), (Size{16, 12}));
}

TEST(Selections, TheCropIoctlsComposeOnAnOutput) {
  Rig rig("display");
  VideoClient client(rig, "Display", kOutput);
  client.SetFormat(V4L2_PIX_FMT_YUYV, {320, 240});
  v4l2_cropcap capabilities = {kOutput};
  ASSERT_EQ(client.Ioctl(VIDIOC_CROPCAP, capabilities), 0);
  EXPECT_EQ(abi::FromKernel(capabilities.bounds), (Rect{0, 0, 1280, 720}));
  v4l2_crop crop = {kOutput, {10, 20, 300, 400}};
  ASSERT_EQ(client.Ioctl(VIDIOC_S_CROP, crop), 0);
  EXPECT_EQ(client.Selection(V4L2_SEL_TGT_COMPOSE), (Rect{10, 20, 300, 400}));
}

TEST(Selections, NothingOutsideThePaddedRectangleIsWritten) {
  Rig rig("webcam", {.unpaced = true});
  VideoClient client(rig);
  constexpr uint8_t kUntouched = 1;  // Below video black, so no sample has it.
  std::vector<uint8_t> memory(client.SetFormat(V4L2_PIX_FMT_NV12, {64, 32}, 80).sizeimage,
                              kUntouched);
  Rect rect = {10, 4, 20, 16};
  ASSERT_EQ(client.Select(V4L2_SEL_TGT_COMPOSE, rect), 0);
  ASSERT_EQ(client.Selection(V4L2_SEL_TGT_COMPOSE_PADDED), (Rect{10, 4, 24, 16}));
  ASSERT_EQ(client.Request(1, V4L2_MEMORY_USERPTR), 0);
  ASSERT_EQ(client.Queue(memory), 0);
  ASSERT_EQ(client.StreamOn(), 0);
  rig.scheduler.Advance();
  for (size_t i = 0; i < memory.size(); ++i) {
    const size_t x = i % 80;
    const size_t y = i / 80 < 32 ? i / 80 : (i / 80 - 32) * 2;
    ASSERT_EQ(memory[i] != kUntouched, x >= 10 && x < 34 && y >= 4 && y < 20) << "byte " << i;
  }
}

}  // namespace
}  // namespace v4l2emu::test
