// Frames that belong to a pipeline: the inline engine, the job engine and their metadata nodes.
#include <gmock/gmock.h>
#include <linux/media.h>
#include <linux/rkisp1-config.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>

#include "absl/strings/str_cat.h"
#include "emulator/board/load.h"
#include "tests/emulator/video/video_client.h"

namespace v4l2emu::test {
namespace {

using testing::Each;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr std::string_view kIspAndNodes = R"(
  entity {
    name: "ISP" isp {} frame_sync: true engine { $ }
    pad { sink { format: "SRGGB8_1X8/32x32" } }
    pad { sink { no_format: true } }
    pad { source { code: "RGB888_1X24" } }
    pad { source { no_format: true } }
  }
  entity { name: "Parameters" output { metadata: true pixel_format: ["RK1P", "RK1E"] } }
  entity { name: "Statistics" capture { metadata: true pixel_format: "RK1S" } }
  entity { name: "Capture" capture { format: "RGB3/32x32" } }
  link { from: "Source:0" to: "ISP:0" }
  link { from: "Parameters:0" to: "ISP:1" }
  link { from: "ISP:2" to: "Capture:0" }
  link { from: "ISP:3" to: "Statistics:0" })";

std::string IspBoard(std::string_view source, std::string_view engine) {
  std::string text(kIspAndNodes);
  return text.replace(text.find('$'), 1, engine).append(source);
}

// The sensor sees white, and reads 64 of 255 from it.
std::string InlineBoard() {
  return IspBoard(R"(entity {
    name: "Source"
    sensor { mode { format: "SRGGB8_1X8/32x32" fps: 25 } white_exposure: 255 }
    control { name: "exposure" max: 255 default: 64 }
  })",
                  "");
}

std::string JobBoard(std::string_view engine = "") {
  return IspBoard(R"(entity { name: "Source" output { format: "RGGB/32x32" } })",
                  std::string("kind: 'job' ").append(engine));
}

rkisp1_params_cfg GreenGain(uint16_t gain) {
  rkisp1_params_cfg parameters = {};
  parameters.module_en_update = parameters.module_ens = RKISP1_CIF_ISP_MODULE_AWB_GAIN;
  parameters.module_cfg_update = RKISP1_CIF_ISP_MODULE_AWB_GAIN;
  const auto code = static_cast<uint16_t>(256 * gain);
  parameters.others.awb_gain_config = {256, code, 256, code};
  return parameters;
}

template <class T>
void Store(VideoClient& client, uint32_t index, const T& contents) {
  const v4l2_buffer buffer = client.Query(index);
  const host::UniqueFd memory =
      client.file().Map(buffer.m.offset, buffer.length, PROT_READ | PROT_WRITE, MAP_SHARED).value();
  ASSERT_EQ(pwrite(memory.get(), &contents, sizeof(contents), 0), sizeof(contents));
}

struct IspClients {
  explicit IspClients(const std::string& board, bool unpaced = false)
      : rig(board, {.unpaced = unpaced}) {
    EXPECT_EQ(parameters.Request(4), 0);
    EXPECT_EQ(parameters.StreamOn(), 0);
  }

  template <class T>
  int Send(uint32_t index, const T& contents) {
    Store(parameters, index, contents);
    return parameters.Queue(index);
  }
  // Near the left edge, where a sensor's bars are white.
  int Green(const v4l2_buffer& buffer) { return capture.Contents(buffer).at(3 * (8 * 32 + 1) + 1); }

  Rig rig;
  VideoClient parameters{rig, "Parameters", V4L2_BUF_TYPE_META_OUTPUT};
  VideoClient statistics{rig, "Statistics", V4L2_BUF_TYPE_META_CAPTURE};
  VideoClient capture{rig};
};

TEST(InlineEngine, MetadataNodesDoNotStartTheSensor) {
  IspClients isp(InlineBoard());
  ASSERT_EQ(isp.statistics.Stream(2), 0);
  ASSERT_EQ(isp.Send(0, GreenGain(1)), 0);
  isp.rig.scheduler.Advance(3 * kFrame);
  EXPECT_EQ(isp.statistics.DequeueError(), EAGAIN);
  EXPECT_EQ(isp.parameters.DequeueError(), EAGAIN);
}

TEST(InlineEngine, ALateNodeSharesTheSequenceAndTheTime) {
  IspClients isp(InlineBoard());
  Client subdev = isp.rig.Open("ISP");
  v4l2_event_subscription subscription = {.type = V4L2_EVENT_FRAME_SYNC};
  ASSERT_EQ(subdev.Ioctl(VIDIOC_SUBSCRIBE_EVENT, subscription), 0);
  ASSERT_EQ(isp.capture.Stream(1), 0);
  isp.rig.scheduler.Advance(5 * kFrame);
  EXPECT_EQ(isp.capture.Dequeue().sequence, 0);

  v4l2_event event = {};
  do {
    ASSERT_EQ(subdev.Ioctl(VIDIOC_DQEVENT, event), 0);
  } while (event.pending != 0);
  EXPECT_EQ(event.u.frame_sync.frame_sequence, 5);
  ASSERT_EQ(isp.statistics.Stream(1), 0);
  ASSERT_EQ(isp.capture.Queue(0), 0);
  isp.rig.scheduler.Advance(kFrame);
  const v4l2_buffer picture = isp.capture.Dequeue();
  const v4l2_buffer statistics = isp.statistics.Dequeue();
  EXPECT_EQ(picture.sequence, 5);
  EXPECT_EQ(statistics.sequence, 5);
  EXPECT_EQ(statistics.timestamp.tv_usec, picture.timestamp.tv_usec);
  EXPECT_EQ(statistics.bytesused, sizeof(rkisp1_stat_buffer));
}

TEST(InlineEngine, ParametersLatchBetweenFramesAndPersist) {
  IspClients isp(InlineBoard());
  ASSERT_EQ(isp.Send(0, GreenGain(2)), 0);
  ASSERT_EQ(isp.capture.Stream(4), 0);
  isp.rig.scheduler.Advance(kFrame * 3 / 2);
  ASSERT_EQ(isp.Send(1, GreenGain(3)), 0);
  isp.rig.scheduler.Advance(3 * kFrame);
  EXPECT_EQ(isp.parameters.Dequeue().sequence, 0);
  EXPECT_EQ(isp.parameters.Dequeue().sequence, 2);
  for (const int gain : {2, 2, 3, 3}) EXPECT_NEAR(isp.Green(isp.capture.Dequeue()), 64 * gain, 2);
}

TEST(InlineEngine, ANewStreamForgetsTheParameters) {
  IspClients isp(InlineBoard());
  ASSERT_EQ(isp.Send(0, GreenGain(2)), 0);
  for (const int gain : {2, 1}) {
    ASSERT_EQ(isp.capture.Stream(1), 0);
    isp.rig.scheduler.Advance(kFrame);
    const v4l2_buffer buffer = isp.capture.Dequeue();
    EXPECT_EQ(buffer.sequence, 0);
    EXPECT_NEAR(isp.Green(buffer), 64 * gain, 2);
    ASSERT_EQ(isp.capture.StreamOff(), 0);
  }
}

TEST(InlineEngine, ParametersAreCopiedWhenQueued) {
  IspClients isp(InlineBoard());
  ASSERT_EQ(isp.Send(0, GreenGain(2)), 0);
  Store(isp.parameters, 0, GreenGain(3));
  ASSERT_EQ(isp.capture.Stream(1), 0);
  isp.rig.scheduler.Advance(kFrame);
  EXPECT_NEAR(isp.Green(isp.capture.Dequeue()), 128, 2);
}

TEST(InlineEngine, MalformedParametersAreRefusedWithAReason) {
  IspClients isp(InlineBoard());
  v4l2_buffer buffer = isp.parameters.Buffer();
  buffer.bytesused = 100;
  EXPECT_EQ(isp.parameters.Ioctl(VIDIOC_QBUF, buffer), EINVAL);
  EXPECT_THAT(isp.rig.log.notices, HasSubstr(absl::StrCat(sizeof(rkisp1_params_cfg))));
  EXPECT_EQ(isp.parameters.Query(0).flags & (V4L2_BUF_FLAG_PREPARED | V4L2_BUF_FLAG_QUEUED), 0);
  EXPECT_EQ(isp.Send(0, GreenGain(1)), 0);
}

TEST(InlineEngine, ABlockThatIsNotModelledIsNamedOnce) {
  IspClients isp(InlineBoard());
  rkisp1_params_cfg parameters = {};
  parameters.module_en_update = parameters.module_ens = RKISP1_CIF_ISP_MODULE_DPCC;
  ASSERT_EQ(isp.Send(0, parameters), 0);
  ASSERT_EQ(isp.capture.Stream(1), 0);
  isp.rig.scheduler.Advance(kFrame);
  EXPECT_THAT(std::exchange(isp.rig.log.notices, ""), HasSubstr("is enabled but not modelled"));
  ASSERT_EQ(isp.Send(1, parameters), 0);
  isp.rig.scheduler.Advance(3 * kFrame);
  EXPECT_THAT(isp.rig.log.notices, IsEmpty());
}

TEST(InlineEngine, UnpacedAFrameWaitsForTheAnswerToTheLast) {
  IspClients isp(InlineBoard(), true);
  ASSERT_EQ(isp.statistics.Stream(4), 0);
  ASSERT_EQ(isp.capture.Stream(4), 0);
  for (uint16_t frame = 0; frame < 3; ++frame) {
    isp.rig.scheduler.Advance(kFrame);
    const v4l2_buffer picture = isp.capture.Dequeue();
    EXPECT_EQ(picture.sequence, frame);
    EXPECT_NEAR(isp.Green(picture), 64 * (frame + 1), 2);
    ASSERT_EQ(isp.capture.Queue(picture.index), 0);
    isp.rig.scheduler.Advance(kFrame);
    EXPECT_EQ(isp.capture.DequeueError(), EAGAIN);

    const v4l2_buffer statistics = isp.statistics.Dequeue();
    EXPECT_EQ(statistics.sequence, frame);
    ASSERT_EQ(isp.Send(frame, GreenGain(static_cast<uint16_t>(frame + 2))), 0);
    ASSERT_EQ(isp.statistics.Queue(statistics.index), 0);
  }
}

TEST(InlineEngine, UnpacedItGivesUpOnAClientThatDoesNotAnswer) {
  IspClients isp(InlineBoard(), true);
  ASSERT_EQ(isp.statistics.Stream(1), 0);
  ASSERT_EQ(isp.capture.Stream(4), 0);
  isp.rig.scheduler.Advance(std::chrono::seconds(1));
  for (uint32_t frame = 0; frame < 4; ++frame) EXPECT_EQ(isp.capture.Dequeue().sequence, frame);
}

TEST(InlineEngine, UnpacedAClientThatDrainsItsQueueHasTimeForEachFrame) {
  IspClients isp(InlineBoard(), true);
  ASSERT_EQ(isp.capture.Stream(4), 0);
  isp.rig.scheduler.Advance();
  for (uint32_t frame = 0; frame < 4; ++frame) {
    EXPECT_EQ(isp.capture.Dequeue().sequence, frame);
    EXPECT_EQ(isp.capture.DequeueError(), EAGAIN);
    isp.rig.scheduler.Advance(std::chrono::seconds(1));
  }
}

TEST(InlineEngine, ANodeThatStopsLeavesTheFrameToTheOthers) {
  IspClients isp(InlineBoard(), true);
  ASSERT_EQ(isp.statistics.Stream(1), 0);
  ASSERT_EQ(isp.capture.Stream(1), 0);
  ASSERT_EQ(isp.capture.StreamOff(), 0);
  isp.rig.scheduler.Advance();
  EXPECT_EQ(isp.statistics.Dequeue().flags & V4L2_BUF_FLAG_ERROR, 0);
  EXPECT_THAT(isp.capture.Contents({.bytesused = 32 * 32 * 3, .length = 32 * 32 * 3}), Each(0));
}

TEST(InlineEngine, ADroppedFrameLeavesAGapOnItsNodeAlone) {
  IspClients isp(InlineBoard());
  NodeOf(isp.rig, "Capture").faults().drop = 1;
  ASSERT_EQ(isp.statistics.Stream(2), 0);
  ASSERT_EQ(isp.capture.Stream(2), 0);
  isp.rig.scheduler.Advance(2 * kFrame);
  EXPECT_EQ(isp.statistics.Dequeue().sequence, 0);
  EXPECT_EQ(isp.capture.Dequeue().sequence, 1);
}

struct JobClients : IspClients {
  explicit JobClients(std::string_view engine = "") : IspClients(JobBoard(engine)) {
    EXPECT_EQ(input.Request(4), 0);
    EXPECT_EQ(input.StreamOn(), 0);
  }

  int Feed(uint32_t index, uint8_t level) {
    std::array<uint8_t, size_t{32} * 32> frame;
    frame.fill(level);
    Store(input, index, frame);
    return input.Queue(index);
  }

  VideoClient input{rig, "Source", V4L2_BUF_TYPE_VIDEO_OUTPUT};
};

TEST(JobEngine, EachInputTakesTheBuffersQueuedBeforeItAndNoTime) {
  JobClients isp("first_sequence: 1");
  ASSERT_EQ(isp.statistics.Stream(1), 0);
  ASSERT_EQ(isp.capture.Stream(3), 0);
  ASSERT_EQ(isp.Feed(0, 10), 0);
  ASSERT_EQ(isp.Send(0, GreenGain(3)), 0);
  ASSERT_EQ(isp.Feed(1, 20), 0);
  ASSERT_EQ(isp.Feed(2, 30), 0);
  isp.rig.scheduler.Advance();
  uint32_t sequence = 1;
  for (const int green : {10, 60, 90}) {
    const v4l2_buffer picture = isp.capture.Dequeue();
    EXPECT_NEAR(isp.Green(picture), green, 1);
    EXPECT_EQ(picture.sequence, sequence);
    EXPECT_EQ(isp.input.Dequeue().sequence, sequence++);
  }
  EXPECT_EQ(isp.parameters.Dequeue().sequence, 2);
  EXPECT_EQ(isp.statistics.Dequeue().sequence, 1);
}

TEST(JobEngine, AJobWaitsForARequiredBuffer) {
  JobClients isp("required: 'Capture'");
  ASSERT_EQ(isp.capture.Request(1), 0);
  ASSERT_EQ(isp.capture.StreamOn(), 0);
  ASSERT_EQ(isp.Feed(0, 10), 0);
  isp.rig.scheduler.Advance(kFrame);
  EXPECT_EQ(isp.input.DequeueError(), EAGAIN);
  ASSERT_EQ(isp.capture.Queue(0), 0);
  isp.rig.scheduler.Advance();
  EXPECT_EQ(isp.input.DequeueError(), 0);
  EXPECT_NEAR(isp.Green(isp.capture.Dequeue()), 10, 1);
}

TEST(JobEngine, NodesThatStartTogetherWaitForTheLast) {
  JobClients isp("starts_together: true");
  ASSERT_EQ(isp.capture.Stream(1), 0);
  ASSERT_EQ(isp.Feed(0, 10), 0);
  isp.rig.scheduler.Advance(kFrame);
  EXPECT_EQ(isp.capture.DequeueError(), EAGAIN);
  ASSERT_EQ(isp.statistics.Request(1), 0);
  ASSERT_EQ(isp.statistics.StreamOn(), 0);
  isp.rig.scheduler.Advance();
  EXPECT_EQ(isp.capture.DequeueError(), 0);
}

TEST(JobEngine, AJobWhoseInputStopsIsSpoilt) {
  JobClients isp;
  ASSERT_EQ(isp.capture.Stream(1), 0);
  ASSERT_EQ(isp.Feed(0, 10), 0);
  ASSERT_EQ(isp.input.StreamOff(), 0);
  isp.rig.scheduler.Advance();
  EXPECT_NE(isp.capture.Dequeue().flags & V4L2_BUF_FLAG_ERROR, 0);
}

TEST(Engines, ABoardThatCannotWorkIsRefused) {
  const auto fault = [](std::string text, std::string_view from, std::string_view to) {
    text.replace(text.find(from), from.size(), to);
    return std::string(board::Parse(text, "test.textproto").status().message());
  };
  EXPECT_THAT(fault(InlineBoard(), "engine {  }", ""), HasSubstr("an ISP needs an `engine`"));
  EXPECT_THAT(fault(JobBoard(), R"(output { format: "RGGB/32x32" })",
                    R"(output { metadata: true pixel_format: "RK1P" })"),
              HasSubstr("the first sink pad of an ISP takes pictures"));
  EXPECT_THAT(fault(InlineBoard(), "isp {}", ""),
              HasSubstr("needs a link to an entity with `isp`"));
  EXPECT_THAT(fault(InlineBoard(), "engine { ", "engine { kind: 'job'"),
              HasSubstr("needs a link from an output node"));
  EXPECT_THAT(fault(JobBoard(), "kind: 'job'", ""), HasSubstr("feeds it from memory"));
  EXPECT_THAT(fault(JobBoard("required: 'X'"), "X", "Captur"), HasSubstr("has no node"));
  EXPECT_THAT(fault(JobBoard(), "RK1S", "RK1P"), HasSubstr("holds parameters"));
  EXPECT_THAT(fault(JobBoard(), "RK1E", "MET8"), HasSubstr("share no node"));
}

TEST(Companions, EachIsAMediaDeviceWithNodesOfItsOwn) {
  Rig rig(SensorAndNode() + "companion { device { driver: 'second' } " + JobBoard() + "}");
  ASSERT_EQ(rig.emulator().boards().size(), 2);
  EXPECT_EQ(rig.emulator().DeviceCount(0), 2);
  EXPECT_EQ(rig.emulator().NodesOf(1).front().name, "media1");
  v4l2_capability capability = {};
  ASSERT_EQ(rig.Open("Statistics").Ioctl(VIDIOC_QUERYCAP, capability), 0);
  EXPECT_STREQ(reinterpret_cast<const char*>(capability.driver), "second");
}

}  // namespace
}  // namespace v4l2emu::test
