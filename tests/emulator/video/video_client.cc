#include "tests/emulator/video/video_client.h"

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "emulator/ioctl/device.h"

namespace v4l2emu::test {

std::string WithSensor(std::string_view rest, std::string_view sensor_fields) {
  return std::string(
             R"(entity { name: "Sensor" sensor { mode { format: "Y8_1X8/64x48" fps: 25 } })")
      .append(sensor_fields)
      .append("}\n")
      .append(rest);
}

std::string SensorAndNode(std::string_view node_fields, std::string_view sensor_fields) {
  return WithSensor(std::string(R"(link { from: "Sensor:0" to: "Capture:0" }
                                   entity { name: "Capture" capture { format: "GREY/64x48" )")
                        .append(node_fields)
                        .append("}}"),
                    sensor_fields);
}

std::string OutputAndCapture(std::string_view output_fields) {
  return std::string(R"(entity { name: "Output" output { format: "GREY/4x2" )")
      .append(output_fields)
      .append(R"(} }
        entity { name: "Block" pad { sink { format: "Y8_1X8/4x2" } } pad { source {} } }
        entity { name: "Capture" capture { format: "GREY/4x2" } }
        link { from: "Output:0" to: "Block:0" }
        link { from: "Block:1" to: "Capture:0" })");
}

video::Node& NodeOf(Rig& rig, std::string_view entity) {
  const std::vector<board::Entity>& entities = rig.emulator().boards().front().entities;
  const auto found = std::ranges::find(entities, entity, &board::Entity::name);
  return rig.emulator().device(0).video(static_cast<size_t>(found - entities.begin()));
}

VideoClient::VideoClient(Rig& rig, std::string_view entity, uint32_t type,
                         ioctl::OpenOptions options)
    : Client(rig.Open(entity, options)), type_(type) {}

v4l2_pix_format VideoClient::Format() {
  v4l2_format format = {.type = type_};
  EXPECT_EQ(Ioctl(VIDIOC_G_FMT, format), 0);
  return format.fmt.pix;
}

v4l2_pix_format VideoClient::SetFormat(uint32_t fourcc, Size size, uint32_t bytesperline) {
  v4l2_format format = {.type = type_};
  format.fmt.pix = {size.width, size.height, fourcc, V4L2_FIELD_ANY, bytesperline};
  EXPECT_EQ(Ioctl(VIDIOC_S_FMT, format), 0);
  return format.fmt.pix;
}

Rect VideoClient::Selection(uint32_t target) {
  v4l2_selection selection = {type_, target};
  EXPECT_EQ(Ioctl(VIDIOC_G_SELECTION, selection), 0);
  return abi::FromKernel(selection.r);
}

int VideoClient::Select(uint32_t target, Rect& rect, uint32_t flags) {
  v4l2_selection selection = {type_, target, flags, abi::ToKernel(rect)};
  const int error = Ioctl(VIDIOC_S_SELECTION, selection);
  rect = abi::FromKernel(selection.r);
  return error;
}

int VideoClient::Request(uint32_t count, uint32_t memory) {
  memory_ = memory;
  v4l2_requestbuffers request = {count, type_, memory};
  return Ioctl(VIDIOC_REQBUFS, request);
}

v4l2_buffer VideoClient::Buffer(uint32_t index) const {
  return {.index = index, .type = type_, .memory = memory_};
}

v4l2_buffer VideoClient::Query(uint32_t index) {
  v4l2_buffer buffer = Buffer(index);
  EXPECT_EQ(Ioctl(VIDIOC_QUERYBUF, buffer), 0);
  return buffer;
}

int VideoClient::Queue(uint32_t index) {
  v4l2_buffer buffer = Buffer(index);
  return Ioctl(VIDIOC_QBUF, buffer);
}

int VideoClient::Queue(std::vector<uint8_t>& memory) {
  v4l2_buffer buffer = Buffer();
  buffer.m.userptr = reinterpret_cast<uintptr_t>(memory.data());
  buffer.length = static_cast<uint32_t>(memory.size());
  return Ioctl(VIDIOC_QBUF, buffer);
}

v4l2_buffer VideoClient::Dequeue() {
  v4l2_buffer buffer = Buffer();
  EXPECT_EQ(Ioctl(VIDIOC_DQBUF, buffer), 0);
  return buffer;
}

int VideoClient::DequeueError() {
  v4l2_buffer buffer = Buffer();
  return Ioctl(VIDIOC_DQBUF, buffer);
}

int VideoClient::Stream(uint32_t buffers) {
  EXPECT_EQ(Request(buffers), 0);
  for (uint32_t i = 0; i < buffers; ++i) EXPECT_EQ(Queue(i), 0);
  return StreamOn();
}

std::vector<uint8_t> VideoClient::Contents(const v4l2_buffer& buffer) {
  const host::UniqueFd memory =
      file().Map(buffer.m.offset, buffer.length, PROT_READ | PROT_WRITE, MAP_SHARED).value();
  std::vector<uint8_t> bytes(buffer.bytesused);
  EXPECT_EQ(pread(memory.get(), bytes.data(), bytes.size(), 0), std::ssize(bytes));
  return bytes;
}

}  // namespace v4l2emu::test
