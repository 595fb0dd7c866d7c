// Built-in scenes, and scenes from files.
#include <sys/mman.h>
#include <unistd.h>

#include "emulator/host/unique_fd.h"
#include "emulator/pixels/png.h"
#include "tests/emulator/pixels/frames.h"

namespace v4l2emu::pixels {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

absl::StatusOr<std::shared_ptr<const Scene>> Load(const std::string& content, off_t length = 0) {
  const host::UniqueFd fd(memfd_create("scene", 0));
  EXPECT_EQ(write(fd.get(), content.data(), content.size()), std::ssize(content));
  if (length != 0) {
    EXPECT_EQ(ftruncate(fd.get(), length), 0);
  }
  return LoadScene("/proc/self/fd/" + std::to_string(fd.get()));
}

Data View(const std::string& content, Size array, const char* pixel_format, uint64_t frame = 0) {
  const Exposure exposure = {Load(content).value(), frame, array, Rect::Of(array)};
  return Draw(Make("RGB888_1X24", array, exposure), pixel_format);
}

std::string JpegOf(const PicturePtr& picture) {
  Buffer buffer("JPEG", picture->format.size);
  buffer.Draw(picture);
  return {buffer.bytes.begin(), buffer.bytes.begin() + buffer.used[0]};
}

TEST(Scene, BarsAreEightColoursAboveARamp) {
  Data expected = Repeated({255, 255, 255, 255, 255, 0, 0, 255, 255, 0, 255, 0,
                            255, 0,   255, 255, 0,   0, 0, 0,   255, 0, 0,   0},
                           3);
  for (int x = 0; x < 8; ++x) expected.insert(expected.end(), 3, static_cast<uint8_t>(32 * x));
  EXPECT_EQ(Draw(Make("RGB888_1X24", {8, 4}, Looking("bars", {8, 4}, 5)), "RGB3"), expected);
}

TEST(Scene, ScrollMovesTheBarsLeftAndWraps) {
  const auto draw = [](const char* scene, uint64_t frame) {
    return Draw(Make("Y8_1X8", {1920, 1}, Looking(scene, {1920, 1}, frame)), "GREY");
  };
  Data expected = draw("bars", 0);
  std::rotate(expected.begin(), expected.begin() + 3 * 4, expected.end());
  EXPECT_EQ(draw("scroll", 3), expected);
  EXPECT_EQ(draw("scroll", 3 + 480), expected);
}

TEST(Scene, APngIsExactAndFillsTheArray) {
  const Data noise = Scrambled(7 * 5 * 3);
  EXPECT_EQ(View(EncodePng(*Rgb({7, 5}, noise)).value(), {7, 5}, "RGB3"), noise);
  EXPECT_EQ(View(EncodePng(*Grey({2, 1}, {0, 100})).value(), {4, 2}, "GREY"),
            Repeated({0, 25, 75, 100}, 2));
}

TEST(Scene, AJpegIsClose) {
  const Data teal = Repeated({10, 150, 140}, 64);
  EXPECT_THAT(View(JpegOf(Rgb({8, 8}, teal)), {8, 8}, "RGB3"), Pointwise(DoubleNear(3), teal));
}

TEST(Scene, Y4mFramesLoop) {
  const std::string film = "YUV4MPEG2 W1 H1 F30:1 Cmono XCOLORRANGE=FULL\nFRAME\nAFRAME Ip\nB";
  EXPECT_EQ(View(film, {1, 1}, "GREY", 0), Data{'A'});
  EXPECT_EQ(View(film, {1, 1}, "GREY", 1), Data{'B'});
  EXPECT_EQ(View(film, {1, 1}, "GREY", 2), Data{'A'});
}

TEST(Scene, Y4mIsLimitedRange601AtAnySubsampling) {
  const std::pair<std::string, size_t> cases[] = {{"", 4}, {" C422", 6}, {" C444", 9}};
  for (const auto& [parameter, chroma] : cases) {
    const std::string red = "YUV4MPEG2 W3 H3" + parameter + "\nFRAME\n" + std::string(9, 81) +
                            std::string(chroma, 90) + std::string(chroma, '\xf0');
    EXPECT_THAT(View(red, {3, 3}, "RGB3"), Pointwise(DoubleNear(1), Repeated({255, 0, 0}, 9)));
  }
}

TEST(Scene, ABadFileIsRefusedWithItsCause) {
  const PicturePtr noise = Rgb({32, 32}, Scrambled(32 * 32 * 3));
  const std::pair<std::string, const char*> cases[] = {
      {"", "\": the file is empty"},
      {"GIF89a", "not a PNG, JPEG or Y4M file"},
      {EncodePng(*noise).value().substr(0, 1000), "bad or cut PNG"},
      {JpegOf(noise).substr(0, 900), "Premature end"},
      {"YUV4MPEG2 W2 H2", "header does not end"},
      {"YUV4MPEG2 W2 H2\n", "no frames"},
      {"YUV4MPEG2 W2\n", "the picture is 2x0"},
      {"YUV4MPEG2 W16000 H16000\n", "128 megapixels"},
      {"YUV4MPEG2 W2 H2 C420p10\n", "\"C420p10\""},
      {"YUV4MPEG2 W2 H2\nFRAME\n123456FRAME\n123", "frame 2 is cut short: it has 3 of 6 bytes"},
      {"YUV4MPEG2 W2 H2\nFRAME\n1234567\n", "frame 2 does not start with a FRAME line"},
  };
  for (const auto& [content, cause] : cases) {
    EXPECT_THAT(Load(content).status().ToString(), HasSubstr(cause));
  }
  EXPECT_THAT(Load("x", off_t{2} << 30).status().ToString(), HasSubstr("the limit is 1024 MiB"));
  EXPECT_THAT(LoadScene(".").status().ToString(), HasSubstr("not a regular file"));
  EXPECT_THAT(LoadScene("barz").status().ToString(), HasSubstr("bars, scroll and chart"));
}

}  // namespace
}  // namespace v4l2emu::pixels
