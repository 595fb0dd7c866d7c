#include "camera.h"

#include <v4l2-emu/testing.h>

namespace {

using CameraTest = v4l2emu::testing::BoardTest;

TEST_F(CameraTest, StreamsAtTheSizeAskedFor) {
  Camera camera(board.Node("video0"));
  ASSERT_EQ(camera.SetSize(320, 240), 0);
  ASSERT_EQ(camera.Grab(), 0);
  EXPECT_EQ(board.Format("video0"), "YUYV/320x240");
  EXPECT_TRUE(board.Streaming("video0"));
  EXPECT_EQ(board.FramesDelivered("video0"), 1);
}

TEST_F(CameraTest, RetriesABusyDevice) {
  Camera camera(board.Node("video0"));
  board.Fail("video0", "S_FMT", EBUSY, {.times = 2});
  EXPECT_EQ(camera.SetSize(320, 240), 0);
  board.Fail("video0", "S_FMT", EBUSY);
  EXPECT_EQ(camera.SetSize(640, 480), EBUSY);
}

TEST_F(CameraTest, ReportsAnUnpluggedCamera) {
  Camera camera(board.Node("video0"));
  ASSERT_EQ(camera.SetSize(320, 240), 0);
  board.Unplug();
  EXPECT_EQ(camera.Grab(), ENODEV);
}

TEST_F(CameraTest, GoesOnAfterLostFrames) {
  Camera camera(board.Node("video0"));
  ASSERT_EQ(camera.SetSize(320, 240), 0);
  board.SetScene("scroll");
  board.SetControl("Sensor", "exposure", 500);
  board.Drop("video0", 2);
  EXPECT_EQ(camera.Grab(), 0);
  EXPECT_EQ(board.FramesDropped("video0"), 2);
  EXPECT_EQ(board.Control("Sensor", "exposure"), 500);
  EXPECT_EQ(board.Format("Sensor", 0), "RGB888_1X24/1920x1080");
  EXPECT_TRUE(board.LinkEnabled("Sensor:0", "Capture:0"));
}

TEST_F(CameraTest, ClosesItsNode) {
  {
    const Camera camera(board.Node("video0"));
    EXPECT_EQ(board.OpenFiles("video0"), 1);
  }
  EXPECT_EQ(board.OpenFiles("video0"), 0);
}

}  // namespace
