// What costs a client nothing must not cost the daemon gigabytes.
#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "tests/emulator/video/video_client.h"

namespace v4l2emu::test {
namespace {

int64_t PeakMemory() {
  rusage usage = {};
  getrusage(RUSAGE_SELF, &usage);
  return int64_t{usage.ru_maxrss} * 1024;
}

TEST(Greed, WritesThatWaitAreCapped) {
  Rig rig(R"(entity { name: "Output" output { plain: true format: "GREY/4x2" } })");
  Client client = rig.Open("Output");
  const std::vector<std::byte> data(size_t{64} << 20);
  std::vector<int> errors;
  const auto write = [&] {
    return client.file().Write({data.size()}, data,
                               [&](int error, size_t /*written*/) { errors.push_back(error); });
  };
  // Two fill the buffers, and two wait.
  std::unique_ptr<host::Pending> calls[] = {write(), write(), write(), write(), write()};
  EXPECT_EQ(errors, (std::vector{0, 0, ENOMEM}));
  calls[2].reset();
  EXPECT_NE(write(), nullptr) << "an interrupted write gives its room back";
}

TEST(Greed, WhatLiesBeforeAPlanesDataTakesNoMemory) {
  constexpr uint32_t kOffset = 3U << 30;
  const std::vector<uint8_t> frame = {1, 2, 3, 4, 50, 60, 70, 255};
  for (const int seals : {0, F_SEAL_SHRINK}) {
    Rig rig(OutputAndCapture("multiplanar: true"), {.unpaced = true});
    const host::UniqueFd sparse(memfd_create("sparse", MFD_ALLOW_SEALING));
    ASSERT_EQ(pwrite(sparse.get(), frame.data(), frame.size(), kOffset), 8);
    ASSERT_EQ(fcntl(sparse.get(), F_ADD_SEALS, seals), 0);
    const int64_t before = PeakMemory();

    VideoClient capture(rig);
    VideoClient output(rig, "Output", V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE);
    ASSERT_EQ(capture.Stream(1), 0);
    ASSERT_EQ(output.Request(1, V4L2_MEMORY_DMABUF), 0);
    v4l2_plane plane = {.m = {.fd = sparse.get()}, .data_offset = kOffset};
    v4l2_buffer buffer = output.Buffer();
    buffer.m.planes = &plane;
    buffer.length = 1;
    ASSERT_EQ(output.Ioctl(VIDIOC_QBUF, buffer), 0);
    ASSERT_EQ(output.StreamOn(), 0);
    rig.scheduler.Advance();
    EXPECT_EQ(capture.Contents(capture.Dequeue()), frame);
    EXPECT_LT(PeakMemory() - before, kOffset / 4);
  }
}

}  // namespace
}  // namespace v4l2emu::test
