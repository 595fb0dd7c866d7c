#include "emulator/abi/shell.h"

#include <gtest/gtest.h>

#include <cstdio>
#include <random>
#include <string>
#include <string_view>
#include <vector>

namespace v4l2emu::abi {
namespace {

std::string OutputOfShell(const std::string& line) {
  FILE* shell = popen(line.c_str(), "r");
  std::string output;
  for (int c = 0; (c = std::fgetc(shell)) != EOF;) output += static_cast<char>(c);
  pclose(shell);
  return output;
}

// Any bytes, with a liking for those that mean something to a shell.
std::string RandomWord(std::mt19937& random) {
  constexpr std::string_view kPieces[] = {"'",  "\"", "\\", "$(echo)", "`echo`", "$PATH", " ",
                                          "\n", "*",  "~",  "#",       ";",      "{a,b}", "a="};
  std::string word;
  for (size_t pieces = random() % 5; pieces > 0; --pieces) {
    if (random() % 2 == 0) {
      word += kPieces[random() % std::size(kPieces)];
    } else {
      word += static_cast<char>(1 + random() % 255);
    }
  }
  return word;
}

TEST(ShellCommand, ARealShellReadsBackEveryWord) {
  for (unsigned seed = 0; seed < 50; ++seed) {
    std::mt19937 random(seed);
    std::vector<std::string> words = {"printf", "%s\\0"};
    std::string expected;
    for (int i = 0; i < 200; ++i) expected += words.emplace_back(RandomWord(random)) + '\0';
    ASSERT_EQ(OutputOfShell(ShellCommand(words)), expected) << "seed " << seed;
  }
}

TEST(ShellCommand, QuotesOnlyWhatNeedsIt) {
  EXPECT_EQ(ShellCommand({"v4l2-ctl", "-d", "/dev/video0", "-v", "width=1,height=2", "a b", ""}),
            "v4l2-ctl -d /dev/video0 -v width=1,height=2 'a b' ''");
}

TEST(ShellCommand, AProgramIsNeverAnAssignment) { EXPECT_EQ(ShellCommand({"a=b"}), "'a=b'"); }

}  // namespace
}  // namespace v4l2emu::abi
