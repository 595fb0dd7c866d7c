// Scenario files: what they mean, and what is said about their faults.
#include "emulator/ctl/scenario_file.h"

#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>

#include "absl/strings/str_split.h"
#include "emulator/ctl/controller.h"
#include "tests/rig/rig.h"

namespace v4l2emu::ctl {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::string Meaning(const std::string& text) {
  ScenarioFile file = ParseScenario(text, "s");
  EXPECT_EQ(file.faults, absl::OkStatus()) << text;
  for (proto::ctl::Step& step : *file.scenario.mutable_step()) step.clear_origin();
  return file.scenario.DebugString();
}

std::string MeaningToProtobuf(const std::string& text) {
  proto::ctl::Scenario scenario;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &scenario));
  scenario.clear_version();
  return scenario.DebugString();
}

std::string Saved(const std::string& name, const std::string& content) {
  std::string path = testing::TempDir() + std::to_string(getpid()) + name;
  std::ofstream(path) << content;
  return path;
}

// Gives each field a value, so that a field of a type that the reader lacks shows.
void ExpectEachFieldIsRead(const google::protobuf::Descriptor& type, const std::string& before,
                           const std::string& after) {
  for (int i = 0; i < type.field_count(); ++i) {
    const auto& field = *type.field(i);
    if (field.message_type() != nullptr) {
      ExpectEachFieldIsRead(*field.message_type(), before + field.name() + "{", "}" + after);
    } else if (field.name() != "origin") {
      std::string text = before + field.name();
      text += (field.cpp_type() == field.CPPTYPE_STRING ? ":'x'" : ":1") + after;
      EXPECT_EQ(Meaning(text), MeaningToProtobuf(text));
    }
  }
}

TEST(ScenarioFile, EveryFieldCanBeSet) {
  ExpectEachFieldIsRead(*proto::ctl::Scenario::descriptor(), "", "");
}

TEST(ScenarioFile, AllOfProtobufsSyntaxKeepsItsMeaning) {
  std::string many;
  for (int i = 0; i < 5000; ++i) many += "step { action { plug {} } }\n";
  for (const std::string& text : std::vector<std::string>{
           "", "version: 0 # Nothing yet.", "step: []", many,
           "step: [{ action: < drop { entity: 'a' \"b\", frames: 0x10; percent: 010 } > }, {}];",
           "step { action { set_control { value: -9223372036854775808 } } }",
           "step { at_frame { entity: 'a\\t\\u00e9\u201c' frame: 18446744073709551615 } }",
           "step { action { scene { scene: \"\u2018\" content: '\\0\\xff' } } }"}) {
    EXPECT_EQ(Meaning(text), MeaningToProtobuf(text));
  }
}

TEST(ScenarioFile, ItIsReadAsPeopleSaveIt) {
  const std::string plain = "step { board: \"b\" }\n";
  std::string utf16 = "\xff\xfe";
  for (const char c : plain) utf16 += {c, '\0'};
  for (const std::string& text :
       std::vector<std::string>{utf16, "\ufeffstep {\u00a0board: \u201cb\u201d }\r\n",
                                "step { board: \u2018b\u2019 }"}) {
    EXPECT_EQ(Meaning(text), MeaningToProtobuf(plain));
  }
}

TEST(ScenarioFile, OnlyALeadingZeroIsWarnedOf) {
  EXPECT_THAT(ParseScenario("step { action { set_control { value: -010 } } }", "s").warnings,
              ElementsAre(HasSubstr(
                  "s:1:38: warning: this number starts with 0, so it is octal and means -8")));
  EXPECT_THAT(
      ParseScenario("step { board: '010' wait_milliseconds: 0 at_frame { frame: 0x010 } }", "s")
          .warnings,
      IsEmpty());
  EXPECT_THAT(ParseScenario("step { wait_milliseconds: 09 }", "s").faults.ToString(),
              HasSubstr("octal"));
}

TEST(ScenarioFile, WhatAFailedCopyLeavesIsNamed) {
  EXPECT_THAT(ParseScenario("", "s").warnings,
              ElementsAre("s:1:1: warning: the scenario has no steps"));
  EXPECT_THAT(ParseScenario("\x1b[32mstep {}", "s").faults.ToString(), HasSubstr("colour codes"));
}

TEST(ScenarioFile, ALaterVersionIsItsOnlyFault) {
  EXPECT_EQ(ParseScenario("novelty: 1\nversion: 2", "s").faults.message(),
            "s:2:1: this program reads scenarios up to version 1");
}

TEST(ScenarioFile, EveryFaultComesAtOnceAndNoStepFires) {
  const std::string path = Saved("faulty", R"(step { action { unplug {} } }
      step { at_frame { entity: "Captrue" } action { stall { entity: "Sensor" } } }
      step { action { drop { entity: "Capture" frame: 2 } } }
      step { action { scene { scene: "missing.png" } } }
      step { wait_milliseconds: "5" action { plug {} } }
      step { at_frame { entity: "X" } action { stall { entity: "X" } } })");
  test::Rig rig("webcam");
  const absl::Status status = Controller(rig.emulator(), rig.scheduler, rig.log).Play(path);
  std::remove(path.c_str());
  const std::vector<std::string> lines = absl::StrSplit(status.message(), '\n');
  EXPECT_THAT(lines,
              ElementsAre(HasSubstr(":2:7: there is no entity \"Captrue\"; did you mean"),
                          HasSubstr(":2:7: \"Sensor\" is not a video node"),
                          HasSubstr(":3:48: Drop has no field \"frame\"; did you mean \"frames\"?"),
                          HasSubstr(":4:7: scene \""),
                          HasSubstr(":5:33: wait_milliseconds takes a whole number"),
                          HasSubstr(":6:7: there is no entity \"X\"")));
  EXPECT_TRUE(rig.emulator().plugged(0));
}

TEST(ScenarioFile, ASceneTravelsOnceHoweverOftenItIsNamed) {
  const std::string film = Saved("film", "YUV4MPEG2 W1 H1 Cmono\nFRAME\nA");
  const std::string step = "step { action { scene { scene: '" + film + "' } } }";
  const std::string path = Saved("twice", step + step);
  proto::ctl::Request request;
  *request.mutable_scenario() = ReadScenario(path).scenario;
  std::remove(film.c_str());
  std::remove(path.c_str());
  ASSERT_EQ(request.scenario().step_size(), 2);
  const proto::ctl::Scene& second = request.scenario().step(1).action().scene();
  EXPECT_FALSE(second.has_content());
  const Scenes scenes = Scenes::Decode(request);
  EXPECT_EQ(scenes.Find(second).value(),
            scenes.Find(request.scenario().step(0).action().scene()).value());
}

}  // namespace
}  // namespace v4l2emu::ctl
