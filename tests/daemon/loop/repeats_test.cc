#include "daemon/loop/repeats.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <string>
#include <vector>

namespace v4l2emu::loop {
namespace {

class RepeatsTest : public testing::Test {
 protected:
  std::vector<std::string> said_;
  Repeats repeats_{[this](std::string_view line) { said_.emplace_back(line); }};
};

TEST_F(RepeatsTest, MessagesThatTakeTurnsAreFoldedAndCounted) {
  for (int i = 0; i < 2500; ++i) {
    repeats_.Add("a\n  more", {});
    repeats_.Add("b", {});
  }
  repeats_.Flush();
  EXPECT_EQ(std::ranges::count(said_, "a\n  more"), 10);
  EXPECT_THAT(
      std::vector(said_.begin() + 20, said_.end()),
      testing::ElementsAre("100 times so far: a", "100 times so far: b", "1000 times so far: a",
                           "1000 times so far: b", "2500 times so far: a", "2500 times so far: b"));
}

TEST_F(RepeatsTest, AMessageIsWholeAgainAfterAPause) {
  for (int i = 0; i < 12; ++i) repeats_.Add("a\n  more", {});
  said_.clear();
  repeats_.Add("a\n  more", std::chrono::seconds(10));
  EXPECT_THAT(said_, testing::ElementsAre("12 times so far: a", "a\n  more"));
}

TEST_F(RepeatsTest, MessagesThatAllDifferAreLimitedAndCounted) {
  for (int i = 0; i < 5000; ++i) repeats_.Add(std::to_string(i), {});
  ASSERT_EQ(said_.size(), 1000U);
  said_.clear();
  for (const char* message : {"a", "b", "c"}) repeats_.Add(message, std::chrono::milliseconds(200));
  repeats_.Flush();
  EXPECT_THAT(said_, testing::ElementsAre(testing::StartsWith("4000 messages"), "a", "b",
                                          testing::StartsWith("1 messages")));
}

}  // namespace
}  // namespace v4l2emu::loop
