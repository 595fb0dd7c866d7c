#include "daemon/socket/quota.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <cerrno>

namespace v4l2emu::socket {
namespace {

TEST(Quota, EachProcessOfOurOwnUserGetsAQuarter) {
  Quota quota(4);
  EXPECT_EQ(quota.Take({1, geteuid()}), 0);
  EXPECT_EQ(quota.Take({1, geteuid()}), EMFILE);
  for (const pid_t pid : {2, 3, 4}) EXPECT_EQ(quota.Take({pid, geteuid()}), 0);
  EXPECT_EQ(quota.Take({5, geteuid()}), ENFILE);
}

TEST(Quota, AnotherUserGetsAQuarterForAllItsProcesses) {
  const uid_t other = geteuid() + 1;
  Quota quota(8);
  EXPECT_EQ(quota.Take({1, other}), 0);
  EXPECT_EQ(quota.Take({2, other}), 0);
  EXPECT_EQ(quota.Take({3, other}), ENFILE);
  EXPECT_EQ(quota.Take({4, other + 1}), 0);
  quota.Return({1, other});
  EXPECT_EQ(quota.Take({3, other}), 0);
}

}  // namespace
}  // namespace v4l2emu::socket
