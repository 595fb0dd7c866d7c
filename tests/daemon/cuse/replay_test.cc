#include "daemon/cuse/replay.h"

#include <gtest/gtest.h>

namespace v4l2emu::cuse {
namespace {

// An argument that points to an array to read, and to one as long to fill.
struct Argument {
  uint64_t count = 0;
  uint64_t input = 0;
  uint64_t output = 0;
};

class ArrayFile : public ioctl::File {
  using Handle = std::unique_ptr<host::Pending>;

  host::Needs NeedsOf(const host::Call& call) const override {
    host::Gather gather(call);
    for (const Argument& argument : gather.Array<Argument>(call.argument, call.request)) {
      gather.Array<char>(argument.input, argument.count, true, false);
      gather.Array<char>(argument.output, argument.count, false, true);
    }
    return std::move(gather).Take();
  }
  Handle Ioctl(host::Call&&, IoctlDone) override { return nullptr; }
  void StopBlocking(host::Pending&) override {}
  Handle Read(ioctl::Transfer, ReadDone) override { return nullptr; }
  Handle Write(ioctl::Transfer, std::span<const std::byte>, WriteDone) override { return nullptr; }
  uint32_t Poll(uint32_t) override { return 0; }
  void Watch(std::function<void()>) override {}
  ResultOr<host::UniqueFd> Map(uint64_t, uint64_t, int, int) override { return Error(ENODEV, ""); }
};

class ReplayTest : public testing::Test {
 protected:
  // Does as the kernel does for the last retry, with this process as the client.
  bool Deliver(uint32_t arguments = 1) {
    std::vector<std::byte> in;
    size_t out_size = 0;
    for (const iovec& vector : RetryVectors(asked_, &host::Range::in)) {
      const auto* start = static_cast<const std::byte*>(vector.iov_base);
      in.insert(in.end(), start, start + vector.iov_len);
    }
    for (const iovec& vector : RetryVectors(asked_, &host::Range::out)) out_size += vector.iov_len;
    call_ = {.request = arguments, .argument = reinterpret_cast<uintptr_t>(&argument_)};
    const Replayed replayed = Replay(ArrayFile(), {in, out_size}, call_);
    asked_.assign(replayed.needs.ranges.begin(), replayed.needs.ranges.end());
    return replayed.complete;
  }

  std::string Block(size_t index) const {
    const std::vector<std::byte>& bytes = call_.blocks.at(index).bytes;
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
  }

  const std::string input_ = "abcdef";
  const std::string output_ = "uvwxyz";
  Argument argument_ = {4, reinterpret_cast<uintptr_t>(input_.data()),
                        reinterpret_cast<uintptr_t>(output_.data())};
  std::vector<host::Range> asked_;
  host::Call call_;
};

TEST_F(ReplayTest, ARequestWithoutAnArgumentNeedsNoRetry) { EXPECT_TRUE(Deliver(0)); }

TEST_F(ReplayTest, EachLevelOfPointersCostsOneRetry) {
  EXPECT_FALSE(Deliver());
  EXPECT_FALSE(Deliver());
  ASSERT_TRUE(Deliver());
  EXPECT_EQ(Block(1), "abcd");
  EXPECT_EQ(Block(2), std::string(4, '\0'));
}

TEST_F(ReplayTest, ACountThatChangesBetweenRoundsIsAskedForAgain) {
  Deliver();
  Deliver();
  for (const uint64_t count : {6U, 2U}) {
    argument_.count = count;
    EXPECT_FALSE(Deliver());
    ASSERT_TRUE(Deliver());
    EXPECT_EQ(Block(1), input_.substr(0, count));
  }
}

}  // namespace
}  // namespace v4l2emu::cuse
