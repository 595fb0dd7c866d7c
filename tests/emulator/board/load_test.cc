#include "emulator/board/load.h"

#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>
#include <linux/media.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "emulator/board/built_in.h"
#include "emulator/board/text.h"
#include "proto/board.pb.h"

namespace v4l2emu::board {
namespace {

Board Loaded(const absl::StatusOr<Board>& board) {
  EXPECT_TRUE(board.ok()) << board.status().message();
  return board.ok() ? *board : Board{};
}

Board Parsed(const std::string& text) { return Loaded(Parse(text, "folder/mine.textproto")); }

TEST(BuiltIn, FilesLoadAndAreProtobufText) {
  ASSERT_FALSE(BuiltInBoards().empty());
  for (const BuiltIn& file : BuiltInBoards()) {
    EXPECT_NE(Loaded(Load(std::string(file.name))).description, "") << file.name;
    proto::Board message;
    EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(std::string(file.text), &message));
  }
  for (const BuiltIn& file : BuiltInParts()) {
    const auto alone = Parse("entity { name: 'A' part: " + Quoted(file.name) + " }", "mine");
    // An ISP's parts are whole only with their links, which the boards above give them.
    if (!absl::StrContains(alone.status().message(), "needs a link")) Loaded(alone);
  }
}

TEST(Defaults, IdsAndFunctionsFollowTheKernel) {
  const Board board = Parsed(R"(
      entity { name: "Sensor" sensor {} }
      entity { name: "Scaler" pad { sink { compose {} } } pad { source {} } }
      entity { name: "Node" capture {} }
      entity { name: "Lens" lens {} }
      entity { name: "Flash" flash {} })");
  std::vector<std::pair<uint32_t, uint32_t>> found;
  for (const Entity& entity : board.entities) found.emplace_back(entity.id, entity.function);
  const decltype(found) expected = {{1, MEDIA_ENT_F_CAM_SENSOR},
                                    {3, MEDIA_ENT_F_PROC_VIDEO_SCALER},
                                    {6, MEDIA_ENT_F_IO_V4L},
                                    {10, MEDIA_ENT_F_LENS},
                                    {11, MEDIA_ENT_F_FLASH}};
  EXPECT_EQ(found, expected);
  EXPECT_EQ(board.entities.at(2).pads.at(0).flags, MEDIA_PAD_FL_SINK | MEDIA_PAD_FL_MUST_CONNECT);
  EXPECT_EQ(board.entities.at(3).controls.at(0).range.max, 1023);
  EXPECT_EQ(board.device.bus_info, "platform:mine");
}

TEST(Defaults, CodesFollowLinksAndConversionsInAnyOrderOfEntities) {
  const Board board = Parsed(R"(
      entity { name: "Node" capture { pixel_format: ["RGB3", "UYVY"] } }
      entity { name: "Last" pad { sink { size { min: "800x8" align: "1x100" } } } pad { source {} } }
      entity { name: "ISP" pad { sink {} }
               pad { source { convert { from: "SRGGB8_1X8" to: "UYVY8_1X16" } } } }
      entity { name: "Sensor" sensor { mode { format: "SRGGB8_1X8/64x64" } } }
      link { from: "Last:1" to: "Node:0" }
      link { from: "ISP:1" to: "Last:0" }
      link { from: "Sensor:0" to: "ISP:0" })");
  EXPECT_EQ(Full(board.entities.at(2).pads.at(0).format),
            "SRGGB8_1X8/640x480 field:none colorspace:raw");
  EXPECT_EQ(Brief(board.entities.at(1).pads.at(0).format), "UYVY8_1X16/800x500");
  EXPECT_EQ(board.entities.at(0).video.value().default_pixel_format, V4L2_PIX_FMT_UYVY);
}

TEST(Defaults, ModesAreCentredAndListTheSameControls) {
  const Board board = Parsed(R"(entity {
      name: "Sensor"
      control { name: "gain" max: 100 default: 80 }
      sensor {
        pixel_array: "1000x800"
        mode { format: "Y8_1X8/200x100" binning: 2 }
        mode { format: "Y10_1X10/200x100" control { name: "gain" max: 50 } }
      } })");
  const std::vector<Mode>& modes = board.entities.at(0).sensor.value().modes;
  EXPECT_EQ(modes.at(0).crop, (Rect{300, 300, 400, 200}));
  EXPECT_EQ(modes.at(1).crop, (Rect{0, 150, 1000, 500}));
  EXPECT_EQ(modes.at(0).controls.at(0).range, (controls::Range{0, 100, 1, 80}));
  EXPECT_EQ(modes.at(1).controls.at(0).range, (controls::Range{0, 50, 1, 50}));
}

TEST(Pads, ACountRepeatsOne) {
  const Board board = Parsed(R"(entity { name: "A" pad { count: 2 sink { code: "Y8_1X8" } }
                                         pad { count: 2 source { input: 1 } } pad { source {} } })");
  const std::vector<Pad>& pads = board.entities.at(0).pads;
  ASSERT_EQ(pads.size(), 5U);
  EXPECT_EQ(pads[1].codes, std::vector<uint32_t>{MEDIA_BUS_FMT_Y8_1X8});
  EXPECT_EQ(pads[3].inputs, std::vector<uint32_t>{1});
  EXPECT_EQ(pads[4].inputs, (std::vector<uint32_t>{0, 1}));
}

TEST(Files, AreReadAsPeopleSaveThem) {
  const std::string clean =
      "# it's a board\nentity {\n name: \"A B\" control { name: \"gain\" }\n"
      " sensor { mode { format: \"SRGGB8_1X8/8x8\" } }\n}";
  std::string little = "\xff\xfe";
  std::string big;
  for (const char c : clean) {
    little += {c, 0};
    big += {0, c};
  }
  const auto with = [&clean](const char* from, const char* to) {
    return absl::StrReplaceAll(clean, {{from, to}});
  };
  for (const std::string& text :
       {clean, "\xef\xbb\xbf" + clean, little, big, with("\n", "\r\n"), with("\n", "\r"),
        with(" ", "\u00a0"), with("\"A B\"", "\u201cA B\u201d"), with("gain", "GAIN"),
        with("SRGGB8_1X8", "srggb8_1x8"), with("SRGGB8", "MEDIA_BUS_FMT_SRGGB8")}) {
    const Entity entity = Parsed(text).entities.at(0);
    EXPECT_EQ(entity.name, "A B");
    EXPECT_EQ(entity.controls.at(0).id, V4L2_CID_GAIN);
    EXPECT_EQ(entity.pads.at(0).format.code, MEDIA_BUS_FMT_SRGGB8_1X8);
  }
}

TEST(Files, QuotedTextReadsBackTheSame) {
  for (const std::string name : {"a\"b\\c'#", "\u201c\u00e9\u201d", "no\u00a0break", "cut\xc3"}) {
    EXPECT_EQ(Parsed("entity { name: " + Quoted(name) + " }").entities.at(0).name, name);
  }
}

TEST(Base, AnEntityIsReplacedAndKeepsItsLinks) {
  const Board board = Parsed(R"(
      base: "scaler-pipeline"
      entity { replaces: "Sensor" name: "Grey" sensor { mode { format: "Y8_1X8/64x64" } } }
      entity { name: "Scaler" read_only: true }
      link { from: "Scaler:1" to: "Capture:0" immutable: false })");
  EXPECT_EQ(board.entities.at(0).name, "Grey");
  EXPECT_TRUE(board.entities.at(0).controls.empty());
  EXPECT_TRUE(board.entities.at(2).read_only && board.entities.at(2).pads.at(0).compose);
  ASSERT_EQ(board.links.size(), 3U);
  EXPECT_EQ(board.links[0].source.entity, 0U);
  EXPECT_EQ(board.links[2].flags, MEDIA_LNK_FL_ENABLED);
}

class Parts : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_NE(mkdtemp(folder_.data()), nullptr);
    std::filesystem::create_directory(folder_ + "/parts");
  }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  void Save(const std::string& name, const std::string& text) {
    std::ofstream(folder_ + "/" + name + ".textproto") << text;
  }
  absl::StatusOr<Board> Use(const std::string& fields) {
    return Parse("entity { name: 'A' " + fields + " }", folder_ + "/b");
  }
  std::string FaultsOf(const std::string& fields) {
    return absl::StrReplaceAll(Use(fields).status().message(),
                               {{folder_ + "/", ""}, {".textproto", ""}});
  }

  std::string folder_ = testing::TempDir() + "parts-XXXXXX";
};

TEST_F(Parts, AreChangedByTheBoard) {
  Save("parts/chip",
       R"(sensor { black_level: 64 mode { format: "Y8_1X8/8x8" } mode { format: "Y8_1X8/4x4" } }
                        control { name: "gain" max: 10 default: 2 } control { name: "exposure" max: 9 })");
  const Entity entity = Loaded(Use("part: 'chip' sensor { mode { format: 'Y8_1X8/2x2' } } control "
                                   "{ name: 'gain' max: 20 }"))
                            .entities.at(0);
  EXPECT_EQ(entity.sensor.value().black_level, 64U);
  EXPECT_EQ(entity.sensor.value().modes.size(), 1U);
  EXPECT_EQ(entity.controls.size(), 2U);
  EXPECT_EQ(entity.controls.at(0).range, (controls::Range{0, 20, 1, 2}));
}

TEST_F(Parts, HaveTheirFaultsInTheirOwnFiles) {
  Save("chip", "\nfunction: 'lense'");
  EXPECT_EQ(FaultsOf("part: 'chip'"),
            "chip:2:11: unknown function \"lense\"; did you mean \"lens\"?");
  EXPECT_TRUE(FaultsOf("part: 'chop'").ends_with("did you mean \"chip\"?"));
}

TEST_F(Parts, MayNotLoopOrNestWithoutEnd) {
  Save("x", "part: 'y'");
  Save("y", "part: 'x'");
  EXPECT_EQ(FaultsOf("part: 'x'"), "y:1:7: the files include each other: x -> y -> x");
  for (int i = 0; i < 9; ++i) Save(std::to_string(i), "part: '" + std::to_string(i + 1) + "'");
  EXPECT_EQ(FaultsOf("part: '0'"), "7:1:7: files include others deeper than the limit of 8");
}

}  // namespace
}  // namespace v4l2emu::board
