#include <gtest/gtest.h>

#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "emulator/board/load.h"

namespace v4l2emu::board {
namespace {

std::string FaultsOf(const std::string& text) {
  return std::string(Parse(text, "b").status().message());
}

struct Case {
  const char* text;
  const char* fault;  // The only one.
};

void ExpectFault(const std::string& text, const std::string& fault) {
  const std::string faults = FaultsOf(text);
  EXPECT_NE(faults.find(fault), std::string::npos) << text.substr(0, 300) << "\ngives: " << faults;
  EXPECT_EQ(faults.find('\n'), std::string::npos) << text.substr(0, 300) << "\ngives: " << faults;
}

std::string Repeated(int count, const absl::FormatSpec<int, int>& format) {
  std::string text;
  for (int i = 0; i < count; ++i) absl::StrAppendFormat(&text, format, i, i + 1);
  return text;
}

TEST(Faults, AllAreReportedAtOnceWithTheirPlaces) {
  EXPECT_EQ(FaultsOf("entity {\n"
                     "  name: 'Sensor'\n"
                     "  sensor { mode { format: 'SGRBG8_1X9/640x480' fps: 'fast' } }\n"
                     "  contrl { name: 'gain' }\n"
                     "}\n"
                     "entity { name: 'Node' capture { pixel_format: ['YUYV', 'NV13'] } }\n"
                     "link { from: 'Sensr:0' to: 'Node:0' }\n"),
            "b:3:27: unknown media bus code \"SGRBG8_1X9\"; did you mean \"SGRBG8_1X8\"?\n"
            "b:3:53: fps takes a finite number, not 'fast'\n"
            "b:4:3: Entity has no field \"contrl\"; did you mean \"control\"?\n"
            "b:6:56: unknown pixel format \"NV13\"; did you mean \"NV12\"?\n"
            "b:7:14: there is no entity \"Sensr\"; did you mean \"Sensor\"?");
}

TEST(Faults, InTheFile) {
  constexpr Case kCases[] = {
      {"", "b:1:1: the board has no entity"},
      {"version: 2 future { x: 1 }", "b:1:10: the file has format version 2"},
      {"entity { name: 'A' ", "b:1:8: this bracket is never closed"},
      {"entity { name: 'A' entity { name: 'B' } link {}", "b:1:8: this bracket is never closed"},
      {"// A camera", "b:1:1: a comment starts with #"},
      {"entity { name: 'A }\n", "lacks its closing straight quote"},
      {"entity { name 'A' }", "expected ':' or '{'"},
      {"entity { name: 'A' name: 'B' }", "name takes one value"},
      {"entity { name: 'A' lens {} flash {} }", "flash cannot stand with lens"},
      {"entity { name: 'caf\xe9' }", "b:1:20: this is not UTF-8"},
      {"entity { name: 'A\\n' }", "control character"},
      {"entity { lens {} }", "lacks \"name\""},
      {"device { driver: '0123456789abcdef' } entity { name: 'A' }", "the limit is 15"},
      {"device { driver_version: 'new' } entity { name: 'A' }", "not a version"},
      {"base: 'webcm'", "did you mean \"webcam\"?"},
      {"base: 'scaler-pipeline' entity { replaces: 'sensor' }", "did you mean \"Sensor\"?"},
      {"entity { name: 'A' } entity { name: 'A' id: 7 }", "give each an id"},
      {"entity { name: 'A' id: 7 } entity { name: 'B' id: 7 }", "ids must rise"},
      {"entity { name: 'A' node: 'v4l-subdev1' } entity { name: 'B' node: '/dev/v4l-subdev1' }",
       "already is the node"},
  };
  for (const Case& test : kCases) ExpectFault(test.text, test.fault);
}

TEST(Faults, InAnEntity) {
  constexpr Case kCases[] = {
      {"part: 'nothing' pad { source { trim: '2x2' } }", "there is no part \"nothing\""},
      {"id: -1", "a whole number from 0"},
      {"node: '../etc'", "this entity's node is from"},
      {"function: 'cam_senser'", "did you mean \"cam_sensor\"?"},
      {"sensor {} scene: 'nothing.png'", "there is no file"},
      {"pad { count: 0 sink {} }", "must be from 1 to 128"},
      {"pad { count: 128 sink {} } pad { source {} }", "limit of 128 pads"},
      {"pad { count: 2 sink {} } pad { count: 2 source { field: 'none' } }", "limit the sink"},
      {"pad {}", "needs `sink {}` or `source {}`"},
      {"pad { source { compose {} } }", "compose has no meaning on a source pad"},
      {"pad { sink { trim: '2x2' } }", "trim has no meaning on a sink pad"},
      {"pad { sink { size { max: '0x4' } } }", "each side must be from 1 to 16384"},
      {"pad { sink { size { max: '16385x4' } } }", "each side must be from 1 to 16384"},
      {"pad { sink { size { min: '5x5' max: '7x7' align: '4x4' } } }", "nothing can meet"},
      {"pad { sink { size { max: '8x8' } crop { min: '9x9' } } }", "nothing can meet"},
      {"pad { sink { size { max: '8x8' } compose { min: '9x9' max_upscale: 1 } } }",
       "no input from"},
      {"pad { sink { compose { max_downscale: 0.5 } } }", "must be from 1 to"},
      {"pad { sink { compose { factor: '1/0' } } }", "not a fraction"},
      {"pad { sink { fps: nan } }", "a finite number"},
      {"pad { sink { fps: 1e999 } }", "a finite number"},
      {"pad { sink { fps: 0 } }", "must be from 0.01"},
      {"pad { sink { format: 'Y8_1X8/9x8' size { align: '2x2' } } }", "the nearest is 8x8"},
      {"pad { sink { format: 'Y8_1X8/8x8' code: 'Y10_1X10' } }", "not among the pad's codes"},
      {"pad { sink { format: 'Y8_1X8/8x8 feild:top' } }", "did you mean \"field\"?"},
      {"pad { sink { crop { bounds: '(0,0)/8x8' default: '(4,4)/8x8' } } }",
       "outside the crop's limits"},
      {"pad { sink { size { min: '2x2' } } } pad { source { trim: '2x2' } }", "leaves nothing"},
      {"pad { sink {} } pad { source { input: 1 } }", "no sink pad 1"},
      {"pad { sink { compose { canvas: '8x8' } } } pad { sink { compose { canvas: '9x9' } } }",
       "one canvas"},
      {"pad { sink {} } pad { source {} } routing { route: '1/0 -> 1/0' }", "pad 1 is not a sink"},
      {"pad { sink {} } pad { source {} } routing { route: '0/64 -> 1/0' }", "numbered up to 63"},
      {"pad { sink {} } pad { source {} } routing { route: ['0/0->1/0', '0/1->1/0'] }",
       "one active route"},
      {"pad { sink {} } start { stream: 1 }", "no active route creates"},
      {"pad { sink {} } start { pad: 1 }", "no pad 1"},
      {"pad { sink {} } start { crop: '(0,0)/2x2' }", "does not crop"},
      {"pad { sink {} } start { format: 'Y8_1X8/65535x65535' }", "each side"},
      {"sensor {} pad { sink {} }", "needs a source pad"},
      {"sensor { pixel_array: '8x8' mode { format: 'Y8_1X8/8x8' binning: 2 } }", "not inside"},
      {"sensor { mode { format: 'Y8_1X8/8x8' fps: 1 } mode { format: 'Y8_1X8/4x4' } }",
       "every mode has fps"},
      {"sensor { analogue_gain { c0: 256 m1: -1 c1: 256 } } control { name: 'gain' max: 256 }",
       "infinite"},
      {"sensor { mode { format: 'Y8_1X8/8x8' control { name: 'gain' } } }", "no control \"gain\""},
      {"hdmi { signal: '1280x720p61' }", "unknown timings"},
      {"hdmi { max: '800x600' }", "outside the limits"},
      {"analog { standard: 'PAL' supported: 'NTSC' }", "not among"},
      {"capture {} pad { source {} }", "exactly one pad, a sink"},
      {"capture { discrete_size: '8x8' crop {} }", "beside discrete_size"},
      {"capture { pixel_format: 'YUYV' format: 'NV12/8x8' }", "not among"},
      {"capture { pixel_format: 'RGB24' }", "write its four characters"},
      {"sensor { mode { format: 'Y8_1X8/8x8@1/30' } }", "give the rate as `fps`"},
      {"control { name: 'vblank' }", "such as vertical_blanking"},
      {"capture { stride_align: 0 }", "must be from 1"},
      {"control { name: 'exposur' }", "did you mean \"exposure\"?"},
      {"control { name: 'gain' max: 5 default: 6 }", "default 6 is outside 0 to 5"},
      {"control { name: 'gain' } control { name: 'Gain' }", "already has a control"},
      {"control { name: 'gain_automatic' manual: 'gain' }", "no control \"gain\""},
  };
  for (const Case& test : kCases)
    ExpectFault(absl::StrCat("entity { name: 'A' ", test.text, " }"), test.fault);
}

TEST(Faults, InLinks) {
  constexpr Case kCases[] = {
      {"link { from: 'A:0' to: 'B:1' }", "the link is backwards"},
      {"link { from: 'A:1' to: 'B:1' }", "\"B\":1 is a source"},
      {"link { from: 'A:2' to: 'B:0' }", "\"A\" has no pad 2"},
      {"link { from: 'A' to: 'B:0' }", "not a pad like"},
      {"link { from: 'A:1' }", "lacks \"to\""},
      {"link { from: 'A:1' to: 'B:0' } link { from: '#1:1' to: 'B:0' }", "already is a link"},
      {"link { from: 'A:1' to: 'A:0' }", "loop: \"A\" -> \"A\""},
      {"link { from: 'A:1' to: 'B:0' } link { from: 'B:1' to: 'A:0' }", "\"A\" -> \"B\" -> \"A\""},
      {"link { from: 'A:1' to: 'M:0' } link { from: 'B:1' to: 'M:1' }", "one enabled link"},
      {"link { from: 'A:1' to: 'B:0' immutable: true enabled: false }", "always enabled"},
  };
  for (const Case& test : kCases) {
    ExpectFault(
        absl::StrCat(
            "entity { name: 'A' pad { sink {} } pad { source {} } }"
            "entity { name: 'B' pad { sink {} } pad { source {} } }"
            "entity { name: 'M' mux: true pad { sink {} } pad { sink {} } pad { source {} } }",
            test.text),
        test.fault);
  }
}

TEST(Faults, PastTheLimits) {
  ExpectFault(std::string((1 << 20) + 1, ' '), "larger than the limit of 1 MiB");
  ExpectFault(Repeated(513, "entity { name: '%d %d' node: 'none' }"), "limit of 512");
  ExpectFault(Repeated(512, "entity { name: '%d %d' pad { sink {} } }"), "G_TOPOLOGY");
  ExpectFault("entity { name: 'A' " + Repeated(129, "pad { sink {} } # %d %d\n") + "}",
              "limit of 128");
  ExpectFault("entity { pad { sink { compose {" + Repeated(9999, "vertical { # %d %d\n"),
              "nested deeper");
  // Each of these blocks doubles the paths.
  ExpectFault(
      Repeated(15,
               "entity { name: '%d' pad { sink {} } pad { sink {} } pad { source {} } } # %d\n") +
          Repeated(14, "link { from: '%1$d:2' to: '%2$d:0' } link { from: '%1$d:2' to: '%2$d:1' }"),
      "limit of 4096 paths");
}

}  // namespace
}  // namespace v4l2emu::board
