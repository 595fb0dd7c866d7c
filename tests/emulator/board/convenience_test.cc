#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <linux/media.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "emulator/board/built_in.h"
#include "emulator/board/load.h"

namespace v4l2emu::board {
namespace {

using testing::HasSubstr;

class Convenience : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  void Save(const std::string& name, const std::string& text) {
    std::ofstream(folder_ + "/" + name + ".textproto") << text;
  }
  Board Read(const std::string& text, bool strict = false) {
    const absl::StatusOr<Board> board = Parse(File{folder_ + "/b", text}, {.strict = strict});
    EXPECT_TRUE(board.ok()) << board.status().message();
    return board.ok() ? *board : Board{};
  }
  std::string Complaint(const std::string& text) {
    return std::string(Parse(File{folder_ + "/b", text}).status().message());
  }

  std::string folder_ = testing::TempDir() + "convenience-XXXXXX";
};

TEST_F(Convenience, EveryBuiltInBoardLoadsWithoutIt) {
  for (const BuiltIn& file : BuiltInBoards()) {
    EXPECT_EQ(Load(std::string(file.name), {.strict = true}).status(), absl::OkStatus());
  }
}

TEST_F(Convenience, ChangesAndRemovesUnlessStrict) {
  const std::string text = R"(
      entity { name: "S" sensor {} }
      entity { name: "Spare 1" capture {} }
      entity { name: "Spare 2" capture {} }
      entity { name: "N" capture { io_mode: ["mmap", "dmabuf"] no_selection: true } }
      link { from: "S:0" to: "Spare 1:0" }
      link { from: "S:0" to: "N:0" enabled: false }
      convenience {
        remove {
          entity { name: "Spare ?" }
          entity { name: "N" capture { io_mode: "dmabuf" no_selection: true } }
        }
        link { from: "S:0" to: "N:0" enabled: true }
      })";
  const Board strict = Read(text, true);
  EXPECT_EQ(strict.links.at(1).flags, 0U);
  EXPECT_TRUE(strict.entities.at(3).video.value().io.dmabuf);

  const Board easy = Read(text);
  ASSERT_EQ(easy.entities.size(), 2U);
  ASSERT_EQ(easy.links.size(), 1U);
  EXPECT_EQ(easy.links[0].flags, MEDIA_LNK_FL_ENABLED);
  const Video video = easy.entities[1].video.value();
  EXPECT_TRUE(video.io.mmap && !video.io.dmabuf && !video.no_selection);
}

TEST_F(Convenience, AFileThatBuildsOnAnotherHasTheLastWord) {
  Save("chip", "flags: 1 read_only: true convenience { flags: 2 remove { read_only: true } }");
  Save("under", "entity { name: 'A' part: 'chip' } convenience { device { model: 'easy' } }");
  const Board inherited = Read("base: 'under'");
  EXPECT_EQ(inherited.device.model, "easy");
  EXPECT_EQ(inherited.entities.at(0).flags, 2U);
  EXPECT_FALSE(inherited.entities.at(0).read_only);
  EXPECT_EQ(Read("base: 'under'", true).entities.at(0).flags, 1U);
  EXPECT_EQ(Read("base: 'under' device { model: 'mine' }").device.model, "mine");
  EXPECT_EQ(Read("entity { name: 'A' part: 'chip' flags: 3 }").entities.at(0).flags, 3U);
}

TEST_F(Convenience, ANumberChangesOnePad) {
  const Board board = Read(R"(entity {
      name: "A" pad { sink {} } pad { count: 3 source { must_connect: true } }
      convenience { pad { number: 2 source { crop {} } } } })");
  const std::vector<Pad>& pads = board.entities.at(0).pads;
  ASSERT_EQ(pads.size(), 4U);
  EXPECT_TRUE(!pads[1].crop && pads[2].crop && !pads[3].crop);
  EXPECT_EQ(pads[2].flags, MEDIA_PAD_FL_SOURCE | MEDIA_PAD_FL_MUST_CONNECT);
}

TEST_F(Convenience, WhatCannotActIsAFault) {
  EXPECT_THAT(Complaint("entity { name: 'A' }\nconvenience { remove { entity { name: 'B' } } }"),
              HasSubstr(":2:24: there is no such entity to remove"));
  EXPECT_THAT(Complaint("entity { name: 'A' remove { mux: true } }"),
              HasSubstr("remove has no meaning without a part"));
  EXPECT_THAT(Complaint("entity { name: 'A' convenience { pad { number: 0 } } }"),
              HasSubstr("lists no pad 0"));
  EXPECT_THAT(Complaint("entity { name: 'A' } convenience { base: 'vimc' }"),
              HasSubstr("base has no meaning in a convenience"));
}

}  // namespace
}  // namespace v4l2emu::board
