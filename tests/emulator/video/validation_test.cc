// What STREAMON refuses, how it explains that, and what it freezes.
#include <gtest/gtest.h>

#include "emulator/abi/subdev.h"
#include "tests/emulator/video/video_client.h"

namespace v4l2emu::test {
namespace {

// Sensor -> Block -> Capture, which agree but for what the arguments add.
std::string Chain(const std::string& sink, const std::string& link = "",
                  const std::string& node = R"(format: "GREY/64x48")",
                  const std::string& block = "") {
  return WithSensor(R"(entity { name: "Block" pad { sink { )" + sink + " } } pad { source {} } " +
                    block + R"( }
                       entity { name: "Capture" capture { )" +
                    node + R"( } }
                       link { from: "Block:1" to: "Capture:0" }
                       link { from: "Sensor:0" to: "Block:0" )" +
                    link + "}");
}

const std::string kAgrees = R"(format: "Y8_1X8/64x48")";

struct Case {
  const char* name;
  std::string board;
  int error;
  std::string explanation = "";
};

TEST(Validation, FollowsTheKernelsRules) {
  const Case cases[] = {
      {"all agree", Chain(kAgrees), 0},
      {"size", Chain(R"(format: "Y8_1X8/32x48")", "", R"(format: "GREY/32x48")"), EPIPE,
       "the ends of a link disagree\n"
       "  \"Sensor\":0  Y8_1X8/64x48\n"
       "  \"Block\":0   Y8_1X8/32x48\n"
       "  try: media-ctl -V '\"Block\":0 [fmt:Y8_1X8/64x48]'\n"
       " and after that\n"
       "  try: v4l2-ctl -d /dev/video0 --set-fmt-video width=64,height=48,pixelformat=GREY"},
      {"code", Chain(R"(format: "Y10_1X10/64x48")", "", R"(format: "Y10/64x48")"), EPIPE,
       "Y10_1X10/64x48"},
      {"field", Chain(R"(format: "Y8_1X8/64x48 field:interlaced")"), EPIPE,
       "[fmt:Y8_1X8/64x48 field:none]"},
      {"a board accepts more",
       Chain(R"(format: "Y8_1X8/32x48" accept_mismatch: "size")", "", R"(format: "GREY/32x48")"),
       0},
      {"a board's own errno", Chain(R"(format: "Y8_1X8/32x48" mismatch_error: "EINVAL")"), EINVAL,
       " and a video node's format does not fit its pad"},
      {"the node's size", Chain(kAgrees, "", R"(format: "GREY/640x480")"), EPIPE,
       "\"Capture\"  GREY/640x480"},
      {"the node's pixel format", Chain(kAgrees, "", R"(format: "YUYV/64x48")"), EPIPE,
       "pixelformat=GREY"},
      {"a node that crops", Chain(kAgrees, "", R"(format: "GREY/32x32" crop {})"), 0},
      {"a node that cannot crop so much", Chain(kAgrees, "", R"(format: "GREY/80x32" crop {})"),
       EPIPE},
      {"a disabled link", Chain(kAgrees, "enabled: false"), ENOLINK,
       R"(try: media-ctl -l '"Sensor":0->"Block":0[1]')"},
      {"an unused pad", Chain(kAgrees, "", R"(format: "GREY/64x48")", "pad { source {} }"), 0},
      {"a pad that must connect",
       Chain(kAgrees, "", R"(format: "GREY/64x48")", "pad { source { must_connect: true } }"),
       ENOLINK, "\"Block\":2 needs a link"},
      {"no route", Chain(kAgrees, "", R"(format: "GREY/64x48")", "routing {}"), EINVAL,
       R"(try: media-ctl -R '"Block" [0/0->1/0[1]]')"},
      {"only stream 0 reaches a node",
       Chain(kAgrees, "", R"(format: "GREY/64x48")", R"(routing { route: "0/0 -> 1/1" })"), EINVAL,
       "\"Block\":1    stream 1"},
      {"a stream that nothing sends",
       Chain(kAgrees, "", R"(format: "GREY/64x48")", R"(routing { route: "0/1 -> 1/0" })"), EINVAL,
       R"(try: media-ctl -R '"Block" [0/0->1/0[1]]')"},
      {"no pad", R"(entity { name: "Capture" capture { no_pad: true } })", ENOLINK},
  };
  for (const Case& c : cases) {
    Rig rig(c.board);
    EXPECT_EQ(VideoClient(rig).Stream(1), c.error) << c.name << "\n" << rig.log.notices;
    EXPECT_NE(rig.log.notices.find(c.explanation), std::string::npos) << c.name << "\n"
                                                                      << rig.log.notices;
  }
}

TEST(Validation, AnIdleNodeCountsOnlyWhereTheBoardSaysSo) {
  for (const bool counts : {false, true}) {
    Rig rig(SensorAndNode() + R"(link { from: "Sensor:0" to: "Idle:0" }
                                 entity { name: "Idle" capture { validate_when_idle: )" +
            (counts ? "true" : "false") + "}}");
    EXPECT_EQ(VideoClient(rig).Stream(1), counts ? EPIPE : 0);
  }
}

TEST(Validation, ARefusedStreamKeepsItsBuffersQueued) {
  Rig rig(Chain(kAgrees, "enabled: false"));
  VideoClient client(rig);
  ASSERT_EQ(client.Stream(1), ENOLINK);
  EXPECT_TRUE(client.Query(0).flags & V4L2_BUF_FLAG_QUEUED);
}

TEST(Validation, StreamingFreezesFormatsAndLayoutControls) {
  Rig rig(Chain(kAgrees, "", R"(format: "GREY/64x48")",
                R"(control { name: "rotate" max: 270 step: 90 })"));
  VideoClient client(rig);
  Client block = rig.Open("Block");
  abi::SubdevFormat format = {V4L2_SUBDEV_FORMAT_ACTIVE, 0, {32, 32, MEDIA_BUS_FMT_Y8_1X8}};
  v4l2_control rotate = {V4L2_CID_ROTATE, 90};
  ASSERT_EQ(client.Stream(1), 0);
  EXPECT_EQ(block.Ioctl(VIDIOC_SUBDEV_S_FMT, format), EBUSY);
  EXPECT_EQ(block.Ioctl(VIDIOC_S_CTRL, rotate), EBUSY);
  ASSERT_EQ(client.StreamOff(), 0);
  EXPECT_EQ(block.Ioctl(VIDIOC_SUBDEV_S_FMT, format), 0);
  EXPECT_EQ(block.Ioctl(VIDIOC_S_CTRL, rotate), 0);
}

}  // namespace
}  // namespace v4l2emu::test
