#include "daemon/cli/parser.h"

#include <gtest/gtest.h>

namespace v4l2emu::cli {
namespace {

using Words = std::vector<std::string>;

TEST(Parser, WordsAfterTheDashesAreTheProgramsOwn) {
  const Words program = {"serve", "--help", "-b", "[a,b]", "", "--", "x"};
  Words words = {"run", "-b", "one", "--board=[t,wo]", "--unpaced", "--"};
  words.insert(words.end(), program.begin(), program.end());
  const auto options = std::get<RunOptions>(Parse(words));
  EXPECT_EQ(options.command, program);
  EXPECT_EQ(options.emulator.boards, (Words{"one", "[t,wo]"}));
  EXPECT_TRUE(options.emulator.unpaced);
}

TEST(Parser, ServeDefaultsToAWebcamOnADynamicMajor) {
  const auto options = std::get<ServeOptions>(Parse({"serve"}));
  EXPECT_EQ(options.emulator.boards, Words{"webcam"});
  EXPECT_EQ(options.name, "default");
  EXPECT_TRUE(options.cuse);
  EXPECT_EQ(options.major, 0U);
}

TEST(Parser, ARepeatedOptionLeavesTheNextWordAlone) {
  const auto options = std::get<ImportOptions>(Parse({"import", "--controls", "a=b", "dump"}));
  EXPECT_EQ(options.controls, Words{"a=b"});
  EXPECT_EQ(options.file, "dump");
}

TEST(Parser, ABoardMayBeCalledLikeACommand) {
  EXPECT_EQ(std::get<CheckOptions>(Parse({"check", "run", "graph"})).boards,
            (Words{"run", "graph"}));
}

TEST(Parser, MessagesNameTheirCauseAndHaveStableStatuses) {
  const struct {
    Words words;
    int status;
    const char* text;
  } cases[] = {
      {{"--version"}, 0, "v4l2-emu "},
      {{"--help"}, 0, "attach"},
      {{"run", "--help"}, 0, "--unpaced"},
      {{}, 2, "attach"},
      {{"sevre"}, 2, R"(no command "sevre"; did you mean "serve"?)"},
      {{"run", "webcam", "--", "ls"}, 2, "a board takes -b"},
      {{"run"}, 2, "give the program"},
      {{"attach", "--"}, 2, "v4l2-emu attach --help"},
      {{"run", "ls"}, 2, "put \"--\" before"},
      {{"run", "--fast", "--", "ls"}, 2, "unknown option --fast"},
      {{"run", "--quiet", "--verbose", "--", "ls"}, 2, "excludes"},
      {{"serve", "--name", "../x"}, 2, "--name"},
      {{"serve", "--major", "512"}, 2, "--major"},
      {{"serve", "--major", "81", "--no-cuse"}, 2, "excludes"},
      {{"check"}, 2, "BOARD"},
      {{"graph", "webcam", "--format", "gif"}, 2, "gif"},
      {{"import", "--controls", "file"}, 2, "ENTITY=FILE"},
  };
  for (const auto& each : cases) {
    SCOPED_TRACE(each.text);
    const auto message = std::get<Message>(Parse(each.words));
    EXPECT_EQ(message.status, each.status);
    EXPECT_NE(message.text.find(each.text), std::string::npos) << message.text;
  }
}

}  // namespace
}  // namespace v4l2emu::cli
