// When frames come, what they are stamped with, and what disturbs them.
#include <gtest/gtest.h>
#include <linux/media.h>
#include <poll.h>

#include "tests/emulator/video/video_client.h"

namespace v4l2emu::test {
namespace {

using std::chrono::microseconds;
using std::chrono::seconds;

constexpr std::string_view kTwoNodes = R"(
  entity { name: "Capture" capture { format: "GREY/64x48" } }
  entity { name: "Second" capture { format: "GREY/64x48" } }
  link { from: "Sensor:0" to: "Capture:0" }
  link { from: "Sensor:0" to: "Second:0" dynamic: true })";

microseconds TimeOf(const v4l2_buffer& buffer) {
  return seconds(buffer.timestamp.tv_sec) + microseconds(buffer.timestamp.tv_usec);
}

// Dequeues and queues again, a frame interval apart.
std::vector<uint32_t> Sequences(Rig& rig, VideoClient& client, int frames) {
  std::vector<uint32_t> sequences;
  for (int i = 0; i < frames; ++i) {
    rig.scheduler.Advance(kFrame);
    v4l2_buffer buffer = client.Buffer();
    if (client.Ioctl(VIDIOC_DQBUF, buffer) != 0) continue;
    sequences.push_back(buffer.sequence);
    EXPECT_EQ(client.Queue(buffer.index), 0);
  }
  return sequences;
}

int SetLink(Rig& rig, size_t sink_entity, uint32_t flags) {
  const std::vector<board::Entity>& entities = rig.emulator().boards().front().entities;
  media_link_desc link = {{entities[0].id}, {entities[sink_entity].id}, flags};
  return rig.Open("media").Ioctl(MEDIA_IOC_SETUP_LINK, link);
}

TEST(Streaming, FramesEndAtTheSensorsInterval) {
  Rig rig(SensorAndNode());
  VideoClient client(rig);
  const host::Time start = rig.scheduler.Now();
  ASSERT_EQ(client.Stream(2), 0);
  rig.scheduler.Advance(kFrame - microseconds(1));
  EXPECT_EQ(client.DequeueError(), EAGAIN);
  rig.scheduler.Advance(kFrame + microseconds(1));
  const v4l2_buffer first = client.Dequeue();
  EXPECT_EQ(first.flags, uint32_t{V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC});
  EXPECT_EQ(TimeOf(first), start + kFrame);
  EXPECT_EQ(TimeOf(client.Dequeue()), start + 2 * kFrame);
}

TEST(Streaming, SequenceNumbersSkipWhileNoBufferIsQueued) {
  Rig rig(SensorAndNode());
  VideoClient client(rig);
  ASSERT_EQ(client.Stream(1), 0);
  rig.scheduler.Advance(3 * kFrame);
  EXPECT_EQ(Sequences(rig, client, 3), (std::vector<uint32_t>{0, 4, 5}));
  ASSERT_EQ(client.StreamOff(), 0);
  ASSERT_EQ(client.Stream(1), 0);
  EXPECT_EQ(Sequences(rig, client, 1), std::vector<uint32_t>{0});
}

TEST(Streaming, AlternateFieldsComeTwiceAFrameAndShareItsNumber) {
  Rig rig(
      R"(entity { name: "Sensor" sensor { mode { format: "Y8_1X8/64x24 field:alternate" fps: 25 } } }
             entity { name: "Capture" capture { plain: true } }
             link { from: "Sensor:0" to: "Capture:0" })");
  VideoClient client(rig);
  ASSERT_EQ(client.Stream(4), 0);
  rig.scheduler.Advance(2 * kFrame);
  for (uint32_t i = 0; i < 4; ++i) {
    const v4l2_buffer buffer = client.Dequeue();
    EXPECT_EQ(buffer.field, i % 2 == 0 ? V4L2_FIELD_TOP : V4L2_FIELD_BOTTOM);
    EXPECT_EQ(buffer.sequence, i / 2);
  }
}

TEST(Streaming, NothingStartsBeforeEnoughBuffersAreQueued) {
  Rig rig(SensorAndNode("min_queued_buffers: 2"));
  VideoClient client(rig);
  ASSERT_EQ(client.Stream(1), 0);
  EXPECT_TRUE(Sequences(rig, client, 3).empty());
  ASSERT_EQ(client.Queue(2), 0);
  EXPECT_EQ(Sequences(rig, client, 2), (std::vector<uint32_t>{0, 1}));
}

TEST(Streaming, UnpacedFramesComeAtOnceWithIdealTimestamps) {
  Rig rig(SensorAndNode(), {.unpaced = true});
  VideoClient client(rig);
  const host::Time start = rig.scheduler.Now();
  ASSERT_EQ(client.Stream(1), 0);
  for (uint32_t i = 0; i < 3; ++i) {
    rig.scheduler.Advance(i == 2 ? seconds(9) : seconds(0));
    const v4l2_buffer buffer = client.Dequeue();
    EXPECT_EQ(buffer.sequence, i);
    EXPECT_EQ(TimeOf(buffer), start + (i + 1) * kFrame);
    ASSERT_EQ(client.Queue(0), 0);
  }
}

TEST(Streaming, UnpacedNodesSeeTheSameFramesHoweverTheyInterleave) {
  Rig rig(WithSensor(kTwoNodes, R"(scene: "scroll")"), {.unpaced = true});
  VideoClient first(rig);
  VideoClient second(rig, "Second");
  ASSERT_EQ(first.Stream(3), 0);
  ASSERT_EQ(second.Stream(3), 0);
  rig.scheduler.Advance();
  std::vector<uint8_t> previous;
  for (int i = 0; i < 3; ++i) {
    const std::vector<uint8_t> frame = first.Contents(first.Dequeue());
    EXPECT_EQ(second.Contents(second.Dequeue()), frame);
    EXPECT_NE(std::exchange(previous, frame), frame);
  }
}

TEST(Streaming, TwoNodesShareASensorAndStopSeparately) {
  Rig rig(WithSensor(kTwoNodes));
  VideoClient first(rig);
  VideoClient second(rig, "Second");
  ASSERT_EQ(first.Stream(1), 0);
  rig.scheduler.Advance(kFrame / 2);
  ASSERT_EQ(second.Stream(1), 0);
  rig.scheduler.Advance(kFrame / 2);
  EXPECT_EQ(TimeOf(first.Dequeue()), TimeOf(second.Query(0)));
  ASSERT_EQ(first.StreamOff(), 0);
  EXPECT_EQ(Sequences(rig, second, 3), (std::vector<uint32_t>{0, 2, 3}));
}

TEST(Streaming, OnlyDynamicLinksChangeAndFramesFollowThem) {
  Rig rig(WithSensor(kTwoNodes));
  VideoClient client(rig, "Second");
  ASSERT_EQ(client.Stream(1), 0);
  EXPECT_EQ(SetLink(rig, 1, 0), EBUSY);
  ASSERT_EQ(SetLink(rig, 2, MEDIA_LNK_FL_DYNAMIC), 0);
  EXPECT_TRUE(Sequences(rig, client, 2).empty());
  ASSERT_EQ(SetLink(rig, 2, MEDIA_LNK_FL_DYNAMIC | MEDIA_LNK_FL_ENABLED), 0);
  EXPECT_EQ(Sequences(rig, client, 2).size(), 2U);
  ASSERT_EQ(client.StreamOff(), 0);
  EXPECT_EQ(SetLink(rig, 1, 0), 0);
}

TEST(Streaming, AControlTakesEffectAfterItsDelay) {
  for (const bool unpaced : {false, true}) {
    Rig rig(SensorAndNode("plain: true", R"(control { name: "horizontal_flip" delay: 2 })"),
            {.unpaced = unpaced});
    VideoClient client(rig);
    ASSERT_EQ(client.Stream(1), 0);
    rig.scheduler.Advance();
    // Frame 0 has begun, and the delay counts from there.
    v4l2_control flip = {V4L2_CID_HFLIP, 1};
    ASSERT_EQ(client.Ioctl(VIDIOC_S_CTRL, flip), 0);
    std::vector<bool> flipped;
    for (int i = 0; i < 4; ++i) {
      rig.scheduler.Advance(kFrame);
      const std::vector<uint8_t> frame = client.Contents(client.Dequeue());
      flipped.push_back(frame[0] < frame[63]);
      ASSERT_EQ(client.Queue(0), 0);
    }
    EXPECT_EQ(flipped, (std::vector<bool>{false, false, true, true})) << "unpaced " << unpaced;
  }
}

TEST(Streaming, AnInputWithoutASignalSendsNothingUntilItHasOne) {
  for (const bool unpaced : {false, true}) {
    Rig rig(R"(entity { name: "HDMI" hdmi {} }
               entity { name: "Capture" capture { plain: true } }
               link { from: "HDMI:0" to: "Capture:0" })",
            {.unpaced = unpaced});
    VideoClient client(rig);
    ASSERT_EQ(client.Stream(1), 0);
    EXPECT_TRUE(Sequences(rig, client, 3).empty());
    EXPECT_NE(rig.log.notices.find("\"HDMI\" sends no frames"), std::string::npos);
    uint8_t block[128] = {0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0};
    v4l2_edid edid = {.blocks = 1, .edid = block};
    ASSERT_EQ(client.Ioctl(VIDIOC_S_EDID, edid), 0);
    EXPECT_EQ(Sequences(rig, client, 1), std::vector<uint32_t>{0});
  }
}

TEST(Streaming, AnOutputNodeFeedsTheCaptureNodeBehindIt) {
  Rig rig(OutputAndCapture(), {.unpaced = true});
  VideoClient output(rig, "Output", V4L2_BUF_TYPE_VIDEO_OUTPUT);
  VideoClient capture(rig);
  std::vector<uint8_t> frame = {1, 2, 3, 4, 50, 60, 70, 255};
  ASSERT_EQ(capture.Request(1), 0);
  ASSERT_EQ(capture.StreamOn(), 0);
  ASSERT_EQ(output.Request(1, V4L2_MEMORY_USERPTR), 0);
  ASSERT_EQ(output.Queue(frame), 0);
  ASSERT_EQ(output.StreamOn(), 0);
  rig.scheduler.Advance(kFrame);
  EXPECT_EQ(output.DequeueError(), EAGAIN) << "the frame waits for a capture buffer";
  ASSERT_EQ(capture.Queue(0), 0);
  rig.scheduler.Advance();
  EXPECT_EQ(output.DequeueError(), 0);
  EXPECT_EQ(capture.Contents(capture.Dequeue()), frame);
}

class Faults : public testing::Test {
 protected:
  void SetUp() override { ASSERT_EQ(client.Stream(1), 0); }

  Rig rig{SensorAndNode()};
  VideoClient client{rig};
  video::Node& node = NodeOf(rig, "Capture");
};

TEST_F(Faults, DroppedFramesLeaveGaps) {
  node.faults().drop = 2;
  EXPECT_EQ(Sequences(rig, client, 4), (std::vector<uint32_t>{2, 3}));
  node.faults().drop_percent = 50;
  EXPECT_EQ(Sequences(rig, client, 4), (std::vector<uint32_t>{4, 6}));
  EXPECT_EQ(node.status().dropped, 4U);
  EXPECT_EQ(node.status().delivered, 4U);
}

TEST_F(Faults, AStallLeavesNoGap) {
  node.SetStalled(true);
  EXPECT_TRUE(Sequences(rig, client, 3).empty());
  node.SetStalled(false);
  EXPECT_EQ(Sequences(rig, client, 1), std::vector<uint32_t>{0});
}

TEST_F(Faults, SequenceNumbersWrap) {
  node.WrapSequence();
  EXPECT_EQ(Sequences(rig, client, 5), (std::vector<uint32_t>{~3U, ~2U, ~1U, ~0U, 0}));
}

TEST_F(Faults, TheHookSpoilsTheFrameThatItNames) {
  node.OnFrameStart([&](uint64_t frame) { node.faults().corrupt = frame == 1; });
  for (const bool corrupt : {false, true, false}) {
    rig.scheduler.Advance(kFrame);
    EXPECT_EQ((client.Dequeue().flags & V4L2_BUF_FLAG_ERROR) != 0, corrupt);
    ASSERT_EQ(client.Queue(0), 0);
  }
}

TEST_F(Faults, AFailedQueueGivesEioUntilStreamOff) {
  ASSERT_TRUE(node.FailQueue().ok());
  EXPECT_EQ(client.DequeueError(), EIO);
  EXPECT_EQ(client.file().Poll(POLLIN), uint32_t{POLLERR});
  ASSERT_EQ(client.StreamOff(), 0);
  ASSERT_EQ(client.Stream(1), 0);
  EXPECT_EQ(Sequences(rig, client, 1).size(), 1U);
}

}  // namespace
}  // namespace v4l2emu::test
