#include "emulator/import/import.h"

#include <gtest/gtest.h>
#include <linux/media.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "emulator/board/text.h"

namespace v4l2emu::importer {
namespace {

std::string Dump(const std::string& name) {
  return board::ReadFile("tests/dumps/" + name + ".txt").value();
}

Imported From(const std::string& text, std::span<const ControlList> controls = {}) {
  const absl::StatusOr<Imported> imported = Import({"d", text}, controls);
  EXPECT_TRUE(imported.ok()) << imported.status().message();
  return imported.ok() ? *imported : Imported{};
}

std::string Refusal(const std::string& text) {
  return std::string(Import({"d", text}).status().message());
}

TEST(Import, PastingChangesNothing) {
  const std::string clean = Dump("streams");
  const auto with = [&clean](const char* from, const char* to) {
    return absl::StrReplaceAll(clean, {{from, to}});
  };
  const std::string expected = From(clean).text;
  for (const std::string& text : {
           with("\t", ""),
           with("\t", "\u00a0\u00a0"),
           with("\n", "\r\n"),
           with("\n", "\n> > "),
           with("\n", "\n\n"),
           with("\n", " "),
           with(" field:", "\nfield:"),
           with(", ", ",\n"),
           with("deser 1", "deser\n1"),
           with("\"", "\u201d"),
           with("SINK", "Sink"),
           with("ENABLED", "\x1b[01;31mENABLED\x1b[m"),
           with("- entity", "\u2022 entity"),
           with("SRGGB", "MEDIA_BUS_FMT_srggb"),
           absl::StrReplaceAll(clean, {{">", "&gt;"}, {"<", "&lt;"}, {"\"", "&quot;"}}),
           "My driver fails:\n$ media-ctl -p\n" + clean +
               "$ media-ctl -V '\"rx\":0 [fmt:Y8_1X8/8x8]' -l '\"rx\":1\n-> \"dma 1\":0 "
               "[1]'\nThanks!",
       }) {
    EXPECT_EQ(From(text).text, expected) << text;
  }
}

TEST(Import, APrefixOnEachLineChangesNothing) {
  const std::string clean = Dump("streams");
  for (const char* prefix :
       {"2026-01-02T03:04:05.$0Z ", "[12:00:$0] ", "[ $0.5] ", "JD> ", "// ", "   $0\t", "$0:"}) {
    std::string text = "The log:\n";
    int number = 0;
    for (const absl::string_view line : absl::StrSplit(clean, '\n')) {
      absl::StrAppend(&text, absl::StrReplaceAll(prefix, {{"$0", absl::StrCat(++number)}}), line,
                      "\n");
    }
    EXPECT_EQ(From(text).text, From(clean).text) << prefix;
  }
}

TEST(Import, WarnsOfWhatItChanges) {
  const std::string head = "driver  d\nmodel  m\n- entity 1: a (1 pad, 0 link)\n";
  const std::string source = head + "type V4L2 subdev subtype Unknown flags 0\n";
  const std::string hdmi = source +
                           "pad0: Source\n[fmt:UYVY8_1X16/1280x720]\n"
                           "[dv.current:BT.656/1120 1280x720p60 (1650x750) ";
  const std::pair<std::string, const char*> cases[] = {
      {head + "type Node subtype V4L flags 0\npad0: Sink", "nothing makes pictures"},
      {head + "type Node subtype V4L flags 0\npad0: Source", ""},
      {hdmi + "stds: flags:]", "the timings 1280x720p60 have the standards and flags"},
      {hdmi + "stds:CEA-861 flags:can-reduce-fps,CE-video,has-cea861-vic]", ""},
      {source + "routes:\n0/0 -> 0/0 [ACTIVE]\n0/0 -> 0/1 [ACTIVE]\npad0: Source\n"
                "[stream:0 fmt:Y8_1X8/64x64 crop:(0,0)/64x64]\n[stream:1 fmt:META_8/64x2]",
       "\"a\": stream 1 of pad 0 gains a crop"}};
  for (const auto& [text, note] : cases) {
    const Notes notes = From(text).notes;
    const std::string said = absl::StrJoin(notes, "\n");
    EXPECT_EQ(notes.size(), *note == 0 ? 0U : 1U) << said;
    EXPECT_TRUE(said.starts_with(note)) << said;
  }
}

TEST(Import, ControlsGoToAnEntityByItsNameOrNode) {
  for (const char* entity : {"cam a", "v4l-subdev5", "/dev/v4l-subdev5"}) {
    const ControlList list = {entity, {"c", "gain 0x00980913 (int) : min=0 max=9"}};
    const board::Board board = From(Dump("streams"), {&list, 1}).board;
    EXPECT_EQ(board.entities.at(2).controls.at(0).id, V4L2_CID_GAIN) << entity;
  }
}

TEST(Import, ReadsTheFormsOfOldVersions) {
  const board::Board board = From(R"(
- entity 1: cam 2-005c (1 pad, 1 link)
            type V4L2 subdev subtype Unknown
            device node name /dev/v4l-subdev8
	pad0: Output [SGRBG10 752x480 (1,5)/750x470]
		-> 'isp':pad0 [IMMUTABLE,ACTIVE]
- entity 2: isp (2 pads, 1 link)
            type V4L2 subdev subtype Unknown flags 0
	pad0: Input [UYVY2X8 720x525]
		<- 'cam 2-005c':pad0 [IMMUTABLE,ACTIVE]
	pad1: Source
		[fmt:SGRBG10_DPCM8/8x8])")
                                 .board;
  const board::Entity& camera = board.entities.at(0);
  EXPECT_TRUE(camera.sensor);
  EXPECT_EQ(Full(camera.start.at(0).format.value()), "SGRBG10_1X10/752x480 field:any");
  EXPECT_EQ(camera.start.at(0).crop, (Rect{1, 5, 750, 470}));
  EXPECT_EQ(board.entities.at(1).start.at(0).format.value().code, MEDIA_BUS_FMT_UYVY8_2X8);
  EXPECT_EQ(board.entities.at(1).start.at(1).format.value().code, MEDIA_BUS_FMT_SGRBG10_DPCM8_1X8);
  EXPECT_EQ(board.links.at(0).flags, MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE);
}

TEST(Import, ReadsASensorThatRoutesItsSourceToItself) {
  const board::Board board = From(R"(- entity 5: cam (1 pad, 0 link, 2 routes)
    type V4L2 subdev subtype Sensor flags 0
    routes:
      0/0 -> 0/0 [ACTIVE, IMMUTABLE, SOURCE]
      0/0 -> 0/1 [INACTIVE, SOURCE]
    pad0: Source
      [stream:0 fmt:Y8_1X8/8x8])")
                                 .board;
  const std::vector<board::Route> expected = {{{0, 0}, {0, 0}, true, true},
                                              {{0, 0}, {0, 1}, false}};
  EXPECT_EQ(board.entities.at(0).routing.value().routes, expected);
}

TEST(Import, ACutDumpKeepsWhatIsWholeAndNamesTheRest) {
  const std::string whole = Dump("streams");
  const Imported cut = From(whole.substr(0, whole.find("/640x480", whole.find("- entity 9")) + 6));
  EXPECT_EQ(cut.board.entities.size(), 3U);
  EXPECT_EQ(cut.board.links.size(), 2U);
  const std::string notes = absl::StrJoin(cut.notes, "\n");
  EXPECT_NE(notes.find("the entity \"dma 0\" is missing"), std::string::npos) << notes;
  EXPECT_NE(notes.find("a format of \"cam a\":0 is cut off"), std::string::npos) << notes;
}

TEST(Import, ADumpCutAtAnyLineLoads) {
  for (const char* name : {"streams", "oddities"}) {
    const std::string whole = Dump(name);
    const size_t first = whole.find('\n', whole.find("subtype"));
    for (size_t at = first; at < whole.rfind("- entity"); at = whole.find('\n', at + 1)) {
      From(whole.substr(0, at));
      From(whole.substr(at));
    }
  }
}

TEST(Import, ADumpCutAtAnyByteOfAPadLoads) {
  const std::string head =
      "- entity 1: a (1 pad, 0 link)\ntype V4L2 subdev subtype Unknown flags 0\n";
  const std::string pad =
      "pad0: SINK\n[stream:0 fmt:Y8_1X8/64x48@1/30 field:none\ncrop:(0,0)/64x48]";
  for (size_t size = 0; size <= pad.size(); ++size) {
    EXPECT_EQ(From(head + pad.substr(0, size)).board.entities.size(), 1U) << size;
  }
}

TEST(Import, RefusesOtherTextAndWhatIsPastTheLimits) {
  EXPECT_TRUE(Refusal("Driver Info:\n\tDriver name : uvcvideo").starts_with("d:1:1: this is not"));
  EXPECT_EQ(Refusal("\n- entity 1: a (4000000000 pads, 0 link)"),
            "d:2:1: more than the limit of 128 pads");
  EXPECT_TRUE(Refusal(absl::StrReplaceAll(Dump("streams"), {{"640x480", "99999x480"}}))
                  .ends_with("limit of 16384 on each side"));
}

TEST(Import, TakesControlsFromAList) {
  const ControlList list = {"cam a", {"c", R"(
User Controls

          exposure 0x00980911 (int)    : min=4 max=1759 step=2 default=1600 value=20
   horizontal_flip (bool)   : default=1 value=0 flags=modify-layout
          my_knob 0x00981901 (bitmask): max=0x000000f0 default=0x00000010 value=16
        pixel_rate 0x009f0902 (int64)  : min=1 max=500 step=1 default=1 value=182
flags=read-only
    link_frequency 0x009f0901 (intmenu): min=0 max=0 default=0 value=0 flags=read-only, volatile
				0: 456000000 (0x1b2e0200)
      test_pattern 0x009f0903 (menu)   : min=0 max=2 default=0 value=0 (Disabled)
				0: Disabled
				2: Color "Bars"
      h264_sps 0x00a40902 (h264-sps): value=unsupported payload type flags=has-payload)"}};
  const Imported imported = From(Dump("streams"), {&list, 1});
  const std::vector<controls::Spec>& controls = imported.board.entities.at(2).controls;
  ASSERT_EQ(controls.size(), 6U);
  EXPECT_EQ(controls[0].range, (controls::Range{4, 1759, 2, 1600}));
  EXPECT_EQ(controls[1].id, V4L2_CID_HFLIP);
  EXPECT_EQ(controls[1].flags, V4L2_CTRL_FLAG_MODIFY_LAYOUT);
  EXPECT_EQ(controls[2].title, "My Knob");
  EXPECT_EQ(controls[2].range.max, 0xf0);
  EXPECT_EQ(controls[3].range.default_value, 182);
  EXPECT_EQ(controls[4].int_items, std::vector<int64_t>{456000000});
  EXPECT_EQ(controls[5].items, (std::vector<std::string>{"Disabled", "", "Color \"Bars\""}));
  EXPECT_TRUE(imported.notes.at(0).starts_with("the control h264_sps is left out"));
}

TEST(Import, AFaultOfTheWrittenBoardComesWithItsLine) {
  Draft draft;
  draft.entities.push_back({.spec = {.name = "A"}, .part = "nothing"});
  const std::string message(Finish(draft, "d").status().message());
  const std::string shown = message.substr(message.rfind('\n'));
  EXPECT_NE(shown.find(R"(part: "nothing")"), std::string::npos) << message;
}

}  // namespace
}  // namespace v4l2emu::importer
