// An application's calls on a video node, with the structs filled in.
#pragma once

#include <linux/videodev2.h>

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "emulator/geometry/geometry.h"
#include "emulator/video/node.h"
#include "tests/rig/rig.h"

namespace v4l2emu::test {

// These tests' sensors make 25 frames a second.
inline constexpr std::chrono::milliseconds kFrame(40);

// A 64x48 grey sensor, and the entities and links of `rest`.
std::string WithSensor(std::string_view rest, std::string_view sensor_fields = "");
// That sensor, linked to a node named "Capture" with these fields.
std::string SensorAndNode(std::string_view node_fields = "", std::string_view sensor_fields = "");
// "Output" with these fields, a block, and "Capture", all grey and 4x2.
std::string OutputAndCapture(std::string_view output_fields = "");

video::Node& NodeOf(Rig& rig, std::string_view entity);

// Calls that give an int give the errno. The others add a test failure if the ioctl fails.
class VideoClient : public Client {
 public:
  explicit VideoClient(Rig& rig, std::string_view entity = "Capture",
                       uint32_t type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
                       ioctl::OpenOptions options = {});

  v4l2_pix_format Format();
  v4l2_pix_format SetFormat(uint32_t fourcc, Size size, uint32_t bytesperline = 0);
  Rect Selection(uint32_t target);
  int Select(uint32_t target, Rect& rect, uint32_t flags = 0);

  int Request(uint32_t count, uint32_t memory = V4L2_MEMORY_MMAP);
  v4l2_buffer Buffer(uint32_t index = 0) const;
  v4l2_buffer Query(uint32_t index);
  int Queue(uint32_t index);
  int Queue(std::vector<uint8_t>& memory);
  v4l2_buffer Dequeue();
  int DequeueError();
  int StreamOn() { return Ioctl(VIDIOC_STREAMON, type_); }
  int StreamOff() { return Ioctl(VIDIOC_STREAMOFF, type_); }
  // Requests MMAP buffers, queues them all and starts streaming.
  int Stream(uint32_t buffers);
  std::vector<uint8_t> Contents(const v4l2_buffer& buffer);

 private:
  uint32_t type_;
  uint32_t memory_ = V4L2_MEMORY_MMAP;
};

}  // namespace v4l2emu::test
