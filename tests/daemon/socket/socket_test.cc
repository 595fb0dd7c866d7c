#include <fcntl.h>
#include <gtest/gtest.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cstring>
#include <string>
#include <vector>

#include "daemon/socket/access.h"
#include "daemon/socket/decode.h"
#include "daemon/socket/transport.h"

namespace v4l2emu::socket {
namespace {

template <class... Parts>
std::string Bytes(const Parts&... parts) {
  return (std::string(reinterpret_cast<const char*>(&parts), sizeof(parts)) + ...);
}

std::optional<Message> DecodeText(const std::string& text) {
  return Decode(std::as_bytes(std::span(text)));
}

std::string IoctlWithTwoRanges() {
  return Bytes(wire::Request{.op = wire::Op::kIoctl, .ranges = 2, .descriptors = 1},
               wire::Range{0x1000, 2, wire::kOut}, wire::Range{0x2000, 3, wire::kIn},
               wire::Descriptor{7, 1}) +
         "abc";
}

TEST(Decode, OnlyInputRangesCarryBytes) {
  const Message message = DecodeText(IoctlWithTwoRanges()).value_or(Message());
  ASSERT_EQ(message.blocks.size(), 2U);
  EXPECT_EQ(message.blocks[0].range, (host::Range{0x1000, 2, false, true}));
  EXPECT_EQ(message.blocks[0].bytes, std::vector<std::byte>(2));
  EXPECT_EQ(std::memcmp(message.blocks[1].bytes.data(), "abc", 3), 0);
  EXPECT_EQ(message.descriptors.at(0).number, 7);
}

TEST(Decode, RefusesEveryOtherLength) {
  const std::string whole = IoctlWithTwoRanges();
  for (size_t size = 0; size < whole.size(); ++size) {
    EXPECT_FALSE(DecodeText(whole.substr(0, size))) << size;
  }
  EXPECT_FALSE(DecodeText(whole + "x"));
}

TEST(Decode, RefusesWhatPassesALimit) {
  const wire::Request one_range = {.op = wire::Op::kIoctl, .ranges = 1};
  EXPECT_TRUE(DecodeText(Bytes(one_range, wire::Range{0, wire::kMaxData, wire::kOut})));
  for (const std::string& text : {
           Bytes(one_range, wire::Range{0, wire::kMaxData + 1, wire::kOut}),
           Bytes(wire::Request{.op = wire::Op::kIoctl, .ranges = wire::kMaxRanges + 1}) +
               std::string((wire::kMaxRanges + 1) * sizeof(wire::Range), '\0'),
           Bytes(wire::Request{.op = wire::Op::kWrite, .size = wire::kMaxWrite + 1}),
           Bytes(wire::Request{.op = wire::Op::kOpen}) + std::string(wire::kMaxName + 1, 'x'),
           Bytes(wire::Request{.version = wire::kVersion + 1, .op = wire::Op::kPoll}),
           Bytes(wire::Request{}),
       }) {
    EXPECT_FALSE(DecodeText(text));
  }
}

TEST(ClientFd, IsGivenOnlyAsItsOwnKind) {
  int ends[2];
  ASSERT_EQ(pipe(ends), 0);
  ClientFd reader(ends[0]);
  const ClientFd writer(ends[1]);
  EXPECT_FALSE(reader.TakeBuffer().valid());
  EXPECT_FALSE(reader.TakeAddressSpace(geteuid()).valid());
  EXPECT_FALSE(reader.TakeChannel().valid());

  ClientFd memory(memfd_create("/proc/1/mem", 0));
  EXPECT_FALSE(memory.TakeAddressSpace(geteuid()).valid());
  EXPECT_TRUE(memory.TakeBuffer().valid());
}

TEST(ClientFd, TakesAnotherUsersAddressSpace) {
  ClientFd memory(open("/proc/self/mem", O_RDWR));
  EXPECT_FALSE(memory.TakeBuffer().valid());
  EXPECT_TRUE(memory.TakeAddressSpace(geteuid() + 1).valid());
}

// The entry that logind adds for the user at the console makes the mode's group bits a mask.
TEST(Permits, FollowsTheAccessAcl) {
  const host::UniqueFd file(memfd_create("node", 0));
  const std::string path = "/proc/self/fd/" + std::to_string(file.get());
  const Peer console = {.uid = 4001};
  const Peer member = {.uid = 4002, .groups = {getegid()}};
  ASSERT_EQ(fchmod(file.get(), 0640), 0);
  EXPECT_FALSE(Permits(path, console, R_OK));

  using Entry = posix_acl_xattr_entry;
  const std::string acl = Bytes(posix_acl_xattr_header{POSIX_ACL_XATTR_VERSION},
                                Entry{ACL_USER_OBJ, 6}, Entry{ACL_USER, 6, 4001},
                                Entry{ACL_GROUP_OBJ, 4}, Entry{ACL_MASK, 6}, Entry{ACL_OTHER});
  ASSERT_EQ(fsetxattr(file.get(), "system.posix_acl_access", acl.data(), acl.size(), 0), 0);
  EXPECT_TRUE(Permits(path, console, R_OK | W_OK));
  EXPECT_TRUE(Permits(path, member, R_OK));
  EXPECT_FALSE(Permits(path, member, W_OK));
  EXPECT_FALSE(Permits(path, {.uid = 4003}, R_OK));
}

}  // namespace
}  // namespace v4l2emu::socket
