// `lacks` and `errors`.
#include <gtest/gtest.h>
#include <poll.h>

#include "emulator/board/load.h"
#include "emulator/ioctl/device.h"
#include "emulator/ioctl/table.h"
#include "tests/emulator/subdev/pad_client.h"

namespace v4l2emu::test {
namespace {

std::string SensorWith(const std::string& fields, const std::string& node_fields = "") {
  return R"(entity { name: "S" frame_sync: true control { name: "horizontal_flip" }
                     sensor { pixel_array: "64x48" mode { format: "Y8_1X8/64x48" fps: [30, 15] } } )" +
         fields + R"(} entity { name: "V" capture {} )" + node_fields +
         R"(} link { from: "S:0" to: "V:0" })";
}

int Subscribe(Client& client, uint32_t type, uint32_t id = 0) {
  v4l2_event_subscription request = {.type = type, .id = id};
  return client.Ioctl(VIDIOC_SUBSCRIBE_EVENT, request);
}

TEST(Lacks, CanNameEveryIoctlOfTheTable) {
  for (const host::NodeKind kind : {host::NodeKind::kSubdev, host::NodeKind::kVideo}) {
    for (const std::string& name : ioctl::NamesFor(kind)) {
      EXPECT_EQ(ioctl::NameOf(abi::kIoctls.Find(name).value_or(0)), name);
    }
  }
}

TEST(Lacks, AnIoctlTakesThoseBuiltOnItAlong) {
  Rig rig(SensorWith(R"(lacks: ["SUBDEV_S_SELECTION", "subdev_*_frame_interval"])",
                     R"(lacks: "VIDIOC_G_SELECTION")"));
  PadClient s(rig, "S");
  abi::SubdevCrop crop = {.which = V4L2_SUBDEV_FORMAT_ACTIVE};
  EXPECT_EQ(s.Ioctl(VIDIOC_SUBDEV_G_CROP, crop), 0);
  EXPECT_EQ(s.Ioctl(VIDIOC_SUBDEV_S_CROP, crop), ENOTTY);
  EXPECT_EQ(s.Select({0}, kCrop, {0, 0, 8, 8}), "ENOTTY");
  EXPECT_EQ(s.Interval({0}), "ENOTTY");
  v4l2_cropcap capabilities = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
  EXPECT_EQ(rig.Open("V").Ioctl(VIDIOC_CROPCAP, capabilities), ENOTTY);
}

TEST(Lacks, AnEventLeavesTheOthers) {
  Rig rig(SensorWith(R"(lacks: "EVENT_CTRL")"));
  PadClient s(rig, "S");
  EXPECT_EQ(Subscribe(s, V4L2_EVENT_CTRL, V4L2_CID_HFLIP), EINVAL);
  EXPECT_EQ(Subscribe(s, V4L2_EVENT_FRAME_SYNC), 0);
}

TEST(Lacks, WithoutTheEventIoctlsPollFails) {
  Rig rig(SensorWith(R"(lacks: "*EVENT")"));
  PadClient s(rig, "S");
  EXPECT_EQ(Subscribe(s, V4L2_EVENT_FRAME_SYNC), ENOTTY);
  EXPECT_EQ(s.file().Poll(POLLPRI), POLLERR);
}

TEST(Lacks, AFlagThatIsFalseUndoesIt) {
  Rig rig(SensorWith(R"(lacks: "LOG_STATUS" no_log_status: false)", "no_log_status: true"));
  EXPECT_EQ(rig.Open("S").Start(VIDIOC_LOG_STATUS, nullptr), 0);
  EXPECT_EQ(rig.Open("V").Start(VIDIOC_LOG_STATUS, nullptr), ENOTTY);
}

TEST(Errors, ACauseHasItsErrnoOrNone) {
  for (const auto& [error, answer] : {std::pair{"EPERM", "EPERM"}, {"none", "1/15"}}) {
    Rig rig(SensorWith(absl::StrFormat("errors { busy_interval: '%s' }", error)));
    rig.emulator().device(0).subdev(0)->StartStream({0, 0});
    EXPECT_EQ(PadClient(rig, "S").Interval({0}, Fraction{1, 15}), answer);
  }
}

TEST(Errors, APadsOwnErrnoWins) {
  const auto board = board::Parse(R"(entity {
    name: "B" errors { mismatch: "EINVAL" }
    pad { sink {} } pad { sink { mismatch_error: "EIO" } } pad { source {} } })",
                                  "b");
  ASSERT_TRUE(board.ok()) << board.status();
  EXPECT_EQ(board->entities[0].pads[0].mismatch_error, EINVAL);
  EXPECT_EQ(board->entities[0].pads[1].mismatch_error, EIO);
}

TEST(Refusals, BadNamesAreFaults) {
  for (const auto& [fields, fault] :
       {std::pair{"lacks: 'SUBDEV_S_SELECTON'", "did you mean \"SUBDEV_S_SELECTION\""},
        {"errors { mismatch: 'none' }", "unknown errno \"none\""}}) {
    const std::string message(board::Parse(SensorWith(fields), "b").status().message());
    EXPECT_NE(message.find(fault), std::string::npos) << message;
  }
}

}  // namespace
}  // namespace v4l2emu::test
