// The queue's rules are videobuf2's.
#include <fcntl.h>
#include <gtest/gtest.h>
#include <poll.h>
#include <sys/mman.h>

#include <algorithm>

#include "emulator/abi/video.h"
#include "tests/emulator/video/video_client.h"

namespace v4l2emu::test {
namespace {

constexpr uint32_t kFrameBytes = 64 * 48;

class Buffers : public testing::Test {
 protected:
  int Import(int fd) {
    v4l2_buffer buffer = client.Buffer();
    buffer.m.fd = fd;
    return client.Ioctl(VIDIOC_QBUF, buffer);
  }

  std::vector<uint8_t> MappedFrame() {
    EXPECT_EQ(client.Stream(1), 0);
    rig.scheduler.Advance(kFrame);
    std::vector<uint8_t> frame = client.Contents(client.Dequeue());
    EXPECT_EQ(client.StreamOff(), 0);
    EXPECT_EQ(client.Request(0), 0);
    EXPECT_NE(frame.front(), frame.back());
    return frame;
  }

  static host::UniqueFd Memfd(off_t size) {
    host::UniqueFd file(memfd_create("test", MFD_ALLOW_SEALING));
    EXPECT_EQ(ftruncate(file.get(), size), 0);
    return file;
  }

  Rig rig{SensorAndNode()};
  VideoClient client{rig};
};

TEST_F(Buffers, TheFileThatAllocatesOwnsTheQueueUntilItCloses) {
  {
    VideoClient owner(rig);
    ASSERT_EQ(owner.Stream(2), 0);
    EXPECT_EQ(client.Request(1), EBUSY);
    EXPECT_EQ(client.Queue(0), EBUSY);
    EXPECT_EQ(client.DequeueError(), EBUSY);
    EXPECT_EQ(client.StreamOff(), EBUSY);
    EXPECT_EQ(client.Query(1).length, kFrameBytes);
  }
  EXPECT_EQ(client.Stream(2), 0);
}

TEST_F(Buffers, TheFormatIsLockedWhileThereAreBuffers) {
  v4l2_format format = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
  ASSERT_EQ(client.Request(1), 0);
  EXPECT_EQ(client.Ioctl(VIDIOC_S_FMT, format), EBUSY);
  ASSERT_EQ(client.Request(0), 0);
  EXPECT_EQ(client.Ioctl(VIDIOC_S_FMT, format), 0);
}

TEST_F(Buffers, ALowerPriorityCannotChangeTheDevice) {
  VideoClient recorder(rig);
  uint32_t priority = V4L2_PRIORITY_RECORD;
  ASSERT_EQ(recorder.Ioctl(VIDIOC_S_PRIORITY, priority), 0);
  EXPECT_EQ(client.Request(1), EBUSY);
  EXPECT_EQ(client.Format().width, 64U);
  EXPECT_EQ(recorder.Request(1), 0);
}

TEST_F(Buffers, ABlockedDequeueEndsWithAFrameOrWithStreamOff) {
  ASSERT_EQ(client.Stream(1), 0);
  EXPECT_EQ(client.DequeueError(), EAGAIN);
  v4l2_buffer buffer = client.Buffer();
  ASSERT_FALSE(client.Start(VIDIOC_DQBUF, &buffer));
  rig.scheduler.Advance(kFrame);
  EXPECT_EQ(client.outcome(), 0);
  EXPECT_EQ(buffer.bytesused, kFrameBytes);

  ASSERT_FALSE(client.Start(VIDIOC_DQBUF, &buffer));
  NodeOf(rig, "Capture").StreamOff();
  rig.scheduler.Advance();
  EXPECT_EQ(client.outcome(), EINVAL);
}

TEST_F(Buffers, PollGivesAnErrorUntilStreamingWithABufferQueued) {
  ASSERT_EQ(client.Request(1), 0);
  EXPECT_EQ(client.file().Poll(POLLIN), uint32_t{POLLERR});
  EXPECT_EQ(client.file().Poll(POLLPRI), 0U);
  ASSERT_EQ(client.StreamOn(), 0);
  EXPECT_EQ(client.file().Poll(POLLIN), uint32_t{POLLERR});
  ASSERT_EQ(client.Queue(0), 0);
  EXPECT_EQ(client.file().Poll(POLLIN), 0U);
  rig.scheduler.Advance(kFrame);
  EXPECT_EQ(client.file().Poll(POLLIN), uint32_t{POLLIN | POLLRDNORM});
}

TEST_F(Buffers, MappedLastsAsLongAsTheMapping) {
  ASSERT_EQ(client.Request(1), 0);
  EXPECT_FALSE(client.Query(0).flags & V4L2_BUF_FLAG_MAPPED);
  void* mapping = mmap(nullptr, kFrameBytes, PROT_READ, MAP_SHARED,
                       client.file().Map(0, kFrameBytes, PROT_READ, MAP_SHARED).value().get(), 0);
  EXPECT_TRUE(client.Query(0).flags & V4L2_BUF_FLAG_MAPPED);
  munmap(mapping, kFrameBytes);
  EXPECT_FALSE(client.Query(0).flags & V4L2_BUF_FLAG_MAPPED);
}

TEST_F(Buffers, AnExportedBufferCannotBeResized) {
  ASSERT_EQ(client.Request(1), 0);
  v4l2_exportbuffer request = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .flags = O_RDWR};
  ASSERT_EQ(client.Ioctl(VIDIOC_EXPBUF, request), 0);
  const host::UniqueFd exported(request.fd);
  EXPECT_NE(ftruncate(exported.get(), 0), 0);
}

TEST_F(Buffers, QueuedBuffersCannotBeRemoved) {
  ASSERT_EQ(client.Request(3), 0);
  ASSERT_EQ(client.Queue(1), 0);
  abi::RemoveBuffers request = {0, 2, V4L2_BUF_TYPE_VIDEO_CAPTURE};
  EXPECT_EQ(client.Ioctl(VIDIOC_REMOVE_BUFS, request), EBUSY);
  EXPECT_EQ(client.Queue(0), 0);
}

TEST_F(Buffers, MemoryIsCapped) {
  abi::CreateBuffers request = {0, 32, V4L2_MEMORY_MMAP, {V4L2_BUF_TYPE_VIDEO_CAPTURE}};
  request.format.fmt.pix.sizeimage = 512 << 20;
  ASSERT_EQ(client.Ioctl(VIDIOC_CREATE_BUFS, request), 0);
  EXPECT_EQ(request.count, 4U);
  EXPECT_EQ(client.Ioctl(VIDIOC_CREATE_BUFS, request), ENOMEM);
}

TEST_F(Buffers, UserPointersAndImportsGetTheSamePixels) {
  const std::vector<uint8_t> expected = MappedFrame();
  std::vector<uint8_t> memory(kFrameBytes);
  ASSERT_EQ(client.Request(1, V4L2_MEMORY_USERPTR), 0);
  ASSERT_EQ(client.Queue(memory), 0);
  ASSERT_EQ(client.StreamOn(), 0);
  rig.scheduler.Advance(kFrame);
  EXPECT_EQ(memory, expected);

  for (const int seals : {0, F_SEAL_SHRINK}) {
    const host::UniqueFd file = Memfd(kFrameBytes);
    ASSERT_EQ(fcntl(file.get(), F_ADD_SEALS, seals), 0);
    ASSERT_EQ(client.StreamOff(), 0);
    ASSERT_EQ(client.Request(1, V4L2_MEMORY_DMABUF), 0);
    ASSERT_EQ(Import(file.get()), 0);
    ASSERT_EQ(client.StreamOn(), 0);
    rig.scheduler.Advance(kFrame);
    std::ranges::fill(memory, 0);
    ASSERT_EQ(pread(file.get(), memory.data(), kFrameBytes, 0), kFrameBytes);
    EXPECT_EQ(memory, expected);
  }
}

TEST_F(Buffers, AnImportMustBeOpenWritableAndLargeEnough) {
  ASSERT_EQ(client.Request(1, V4L2_MEMORY_DMABUF), 0);
  const host::UniqueFd file = Memfd(kFrameBytes);
  const host::UniqueFd read_only(
      open(("/proc/self/fd/" + std::to_string(file.get())).c_str(), O_RDONLY));
  EXPECT_EQ(Import(-1), EINVAL);
  EXPECT_EQ(Import(read_only.get()), EINVAL);
  EXPECT_EQ(Import(Memfd(kFrameBytes - 1).get()), EINVAL);
  EXPECT_EQ(Import(file.get()), 0);
}

TEST_F(Buffers, AnImportThatShrinksDoesNoHarm) {
  const host::UniqueFd file = Memfd(kFrameBytes);
  ASSERT_EQ(client.Request(1, V4L2_MEMORY_DMABUF), 0);
  ASSERT_EQ(Import(file.get()), 0);
  ASSERT_EQ(ftruncate(file.get(), 0), 0);
  ASSERT_EQ(client.StreamOn(), 0);
  rig.scheduler.Advance(kFrame);
  EXPECT_EQ(client.DequeueError(), 0);
}

TEST_F(Buffers, AUserPointerMustBeMappedAndStayMapped) {
  ASSERT_EQ(client.Request(1, V4L2_MEMORY_USERPTR), 0);
  v4l2_buffer buffer = client.Buffer();
  buffer.length = kFrameBytes;
  for (const uintptr_t bad : {uintptr_t{0}, UINTPTR_MAX - 100}) {
    buffer.m.userptr = bad;
    EXPECT_EQ(client.Ioctl(VIDIOC_QBUF, buffer), EFAULT);
  }
  // The middle one of three pages, so that nothing larger moves in when it goes.
  const auto page = static_cast<size_t>(getpagesize());
  auto* pages = static_cast<char*>(
      mmap(nullptr, 3 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  buffer.m.userptr = reinterpret_cast<uintptr_t>(pages + page);
  ASSERT_EQ(client.Ioctl(VIDIOC_QBUF, buffer), 0);
  ASSERT_EQ(client.StreamOn(), 0);
  munmap(pages + page, page);
  rig.scheduler.Advance(kFrame);
  EXPECT_TRUE(client.Dequeue().flags & V4L2_BUF_FLAG_ERROR);
}

TEST_F(Buffers, AFileThatCannotMapSaysWhatCan) {
  VideoClient cuse(rig, "Capture", V4L2_BUF_TYPE_VIDEO_CAPTURE, {.can_map = false});
  EXPECT_EQ(cuse.Request(1), EINVAL);
  EXPECT_NE(rig.log.notices.find("v4l2-emu attach"), std::string::npos);
  v4l2_requestbuffers request = {0, V4L2_BUF_TYPE_VIDEO_CAPTURE, V4L2_MEMORY_USERPTR};
  ASSERT_EQ(cuse.Ioctl(VIDIOC_REQBUFS, request), 0);
  EXPECT_EQ(request.capabilities & 7,
            uint32_t{V4L2_BUF_CAP_SUPPORTS_USERPTR | V4L2_BUF_CAP_SUPPORTS_DMABUF});
}

TEST_F(Buffers, ReadStopsAtTheEndOfAFrame) {
  const std::vector<uint8_t> expected = MappedFrame();
  std::vector<uint8_t> bytes;
  const auto read = [&](size_t size, bool continues) {
    int count = 0;
    const auto parked = client.file().Read({size, true, continues}, [&](int error, auto data) {
      for (const std::byte byte : data) bytes.push_back(static_cast<uint8_t>(byte));
      count = error != 0 ? -error : static_cast<int>(data.size());
    });
    return count;
  };
  EXPECT_EQ(read(1000, false), -EAGAIN);
  EXPECT_EQ(client.Request(1), EBUSY);
  rig.scheduler.Advance(2 * kFrame);
  EXPECT_EQ(read(1000, false), 1000);
  EXPECT_EQ(read(9000, true), int{kFrameBytes} - 1000);
  EXPECT_EQ(read(9000, true), 0);
  EXPECT_EQ(bytes, expected);
  EXPECT_EQ(read(9000, false), int{kFrameBytes});
}

}  // namespace
}  // namespace v4l2emu::test
