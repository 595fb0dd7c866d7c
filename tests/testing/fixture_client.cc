// The calls of v4l2-emu/testing.h that the example project does not make. The boards are an unpaced
// webcam and bench.textproto, and the working directory is a scratch one.
#include <fcntl.h>
#include <gtest/gtest-spi.h>
#include <linux/v4l2-subdev.h>
#include <linux/videodev2.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <v4l2-emu/testing.h>

#include <cerrno>
#include <fstream>
#include <vector>

#include "emulator/host/unique_fd.h"

namespace v4l2emu::testing {
namespace {

using std::chrono::milliseconds;

constexpr uint8_t kBlack = 16;

// 0 or an errno.
int Call(const host::UniqueFd& fd, unsigned long request, void* argument) {
  return ioctl(fd.get(), request, argument) == 0 ? 0 : errno;
}

host::UniqueFd Open(const std::string& path) { return host::UniqueFd(open(path.c_str(), O_RDWR)); }

int GetInput(const host::UniqueFd& fd) {
  int input = 0;
  return Call(fd, VIDIOC_G_INPUT, &input);
}

void WriteBlackScene(const char* path) {
  std::ofstream(path) << "YUV4MPEG2 W2 H2 F30:1\nFRAME\n\x10\x10\x10\x10\x80\x80";
}

// Has one buffer in the queue at a time, so no frame is made before the test asks for it.
class Stream {
 public:
  Stream() {
    v4l2_requestbuffers request = {.count = 2, .type = buffer_.type, .memory = buffer_.memory};
    EXPECT_EQ(Call(fd_, VIDIOC_REQBUFS, &request), 0);
    EXPECT_EQ(Call(fd_, VIDIOC_STREAMON, &request.type), 0);
  }

  void Queue() {
    buffer_.m.userptr = reinterpret_cast<uintptr_t>(pixels_.data());
    buffer_.length = static_cast<uint32_t>(pixels_.size());
    EXPECT_EQ(Call(fd_, VIDIOC_QBUF, &buffer_), 0);
  }

  int Dequeue() { return Call(fd_, VIDIOC_DQBUF, &buffer_); }

  v4l2_buffer Next() {
    Queue();
    EXPECT_EQ(Dequeue(), 0);
    return buffer_;
  }

  uint8_t NextLuma() {
    Next();
    return pixels_[0];
  }

  bool ReadyWithin(milliseconds time) const {
    pollfd entry = {fd_.get(), POLLIN};
    return poll(&entry, 1, static_cast<int>(time.count())) == 1;
  }

 private:
  std::vector<uint8_t> pixels_ = std::vector<uint8_t>(size_t{1280} * 720 * 2);
  const host::UniqueFd fd_ = Open("/dev/video0");
  v4l2_buffer buffer_ = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .memory = V4L2_MEMORY_USERPTR};
};

TEST_F(BoardTest, AFailureWaitsForItsCallsAndLastsUntilCleared) {
  const host::UniqueFd fd = Open("/dev/video0");
  board.Fail("Capture", "G_INPUT", EIO, {.after = 1});
  for (const int expected : {0, EIO, EIO}) EXPECT_EQ(GetInput(fd), expected);
  board.Clear();
  EXPECT_EQ(GetInput(fd), 0);
}

TEST_F(BoardTest, ADelayedCallTakesItsTime) {
  const host::UniqueFd fd = Open("/dev/video0");
  board.Delay("Capture", "G_INPUT", milliseconds(50));
  const auto start = std::chrono::steady_clock::now();
  EXPECT_EQ(GetInput(fd), 0);
  EXPECT_GE(std::chrono::steady_clock::now() - start, milliseconds(50));
}

TEST_F(BoardTest, OnlyTheChosenBoardIsUnpluggedUntilPlugged) {
  Board("webcam").Unplug();
  EXPECT_FALSE(Open("/dev/video0").valid());
  EXPECT_TRUE(Open(board.Node("HDMI")).valid());
  board.Plug();
  EXPECT_EQ(GetInput(Open("/dev/video0")), 0);
}

TEST_F(BoardTest, SoManyFramesAreCorrupt) {
  board.Corrupt("Capture", 2);
  Stream stream;
  for (const bool corrupt : {true, true, false})
    EXPECT_EQ((stream.Next().flags & V4L2_BUF_FLAG_ERROR) != 0, corrupt);
}

TEST_F(BoardTest, AStalledNodeGivesNoFrameUntilResumed) {
  board.Stall("Capture");
  Stream stream;
  stream.Queue();
  EXPECT_FALSE(stream.ReadyWithin(milliseconds(100)));
  board.Resume("Capture");
  EXPECT_EQ(stream.Dequeue(), 0);
}

TEST_F(BoardTest, AFailedQueueGivesEio) {
  Stream stream;
  board.FailQueue("Capture");
  EXPECT_EQ(stream.Dequeue(), EIO);
}

TEST_F(BoardTest, SequenceNumbersWrapAfterFourFrames) {
  board.WrapSequence("Capture");
  EXPECT_EQ(Stream().Next().sequence, UINT32_MAX - 3);
}

TEST_F(BoardTest, TimestampsWrapWithinSixteenSeconds) {
  board.WrapTimestamps("Capture");
  EXPECT_NEAR(static_cast<double>(Stream().Next().timestamp.tv_sec), 0x1p31 - 8, 8);
}

TEST_F(BoardTest, ABridgeDetectsTheSignal) {
  board.SetSignal("HDMI", "1920x1080p30");
  v4l2_dv_timings timings = {};
  EXPECT_EQ(Call(Open(board.Node("HDMI")), VIDIOC_SUBDEV_QUERY_DV_TIMINGS, &timings), 0);
  EXPECT_EQ(+timings.bt.width, 1920U);
}

TEST_F(BoardTest, APadShowsItsRectangles) {
  EXPECT_EQ(board.Crop("Scaler", 0), "(8,8)/320x240");
  EXPECT_EQ(board.Compose("Scaler", 0), "(0,0)/160x120");
  EXPECT_EQ(board.Crop("Scaler", 1), "");
}

TEST_F(BoardTest, ABuiltInSceneComesBeforeAFileOrFolderOfItsName) {
  WriteBlackScene("bars");
  mkdir("scroll", 0700);
  Stream stream;
  board.SetScene("./bars");
  EXPECT_EQ(stream.NextLuma(), kBlack);
  board.SetScene("scroll");
  board.SetScene("bars");
  EXPECT_NE(stream.NextLuma(), kBlack);
}

TEST_F(BoardTest, AScenarioMayNameASceneFile) {
  WriteBlackScene("black.y4m");
  board.Play(R"(step { at_frame { entity: "Capture" frame: 1 }
                       action { scene { scene: "black.y4m" } } })");
  Stream stream;
  EXPECT_NE(stream.NextLuma(), kBlack);
  EXPECT_EQ(stream.NextLuma(), kBlack);
}

TEST_F(BoardTest, ARefusedRequestFailsTheTestWithTheReason) {
  EXPECT_NONFATAL_FAILURE(board.Stall("Captur"), "did you mean \"Capture\"?");
  EXPECT_NONFATAL_FAILURE(board.Node("Captur"), "there is no entity \"Captur\"");
}

}  // namespace
}  // namespace v4l2emu::testing
