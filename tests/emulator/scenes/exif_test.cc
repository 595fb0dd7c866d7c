// A picture stands as its EXIF orientation says.
#include <gmock/gmock.h>

#include <algorithm>

#include "tests/emulator/scenes/files.h"

namespace v4l2emu::pixels {
namespace {

// A directory of two tags: the picture's width, and its orientation.
std::string Exif(size_t orientation, bool big_endian) {
  std::string data = big_endian ? "MM" : "II";
  const std::pair<size_t, int> numbers[] = {{42, 2}, {8, 4}, {2, 2},           {0x100, 2},
                                            {4, 2},  {1, 4}, {3, 4},           {0x112, 2},
                                            {3, 2},  {1, 4}, {orientation, 2}, {0, 6}};
  for (const auto& [number, size] : numbers) {
    std::string bytes = BigEndian(number, size);
    if (!big_endian) std::reverse(bytes.begin(), bytes.end());
    data += bytes;
  }
  return data;
}

Samples Greys(const Samples& values) {
  Samples rgb;
  for (const int value : values) rgb.insert(rgb.end(), 3, 40 * value);
  return rgb;
}

// What becomes of the rows 1 2 3 and 4 5 6. The standard says at which side the first row and the
// first column belong.
Samples Standing(size_t orientation) {
  const Samples pictures[] = {{1, 2, 3, 4, 5, 6},   // Top, left.
                              {3, 2, 1, 6, 5, 4},   // Top, right.
                              {6, 5, 4, 3, 2, 1},   // Bottom, right.
                              {4, 5, 6, 1, 2, 3},   // Bottom, left.
                              {1, 4, 2, 5, 3, 6},   // Left, top.
                              {4, 1, 5, 2, 6, 3},   // Right, top.
                              {6, 3, 5, 2, 4, 1},   // Right, bottom.
                              {3, 6, 2, 5, 1, 4}};  // Left, bottom.
  return Greys(pictures[orientation - 1]);
}

TEST(Exif, EachOrientationOfAPngBeforeOrAfterItsPixels) {
  for (size_t orientation = 1; orientation <= 8; ++orientation) {
    const Size size = orientation < 5 ? Size{3, 2} : Size{2, 3};
    for (const PngFile& file :
         {PngFile{.size = {3, 2}, .before = Chunk("eXIf", Exif(orientation, true))},
          PngFile{.size = {3, 2}, .after = Chunk("eXIf", Exif(orientation, false))}}) {
      EXPECT_EQ(Seen(file.With(Standing(1)), size), Standing(orientation)) << orientation;
    }
  }
}

TEST(Exif, EachOrientationOfAJpegAmongOtherSegments) {
  const std::string stored =
      JpegFile{}.With([](int x, int y) { return Greys({1 + x / 16 + y / 16 * 3}); });
  const auto app1 = [](const std::string& data) {
    return "\xff\xe1" + BigEndian(data.size() + 2, 2) + data;
  };
  for (size_t orientation = 1; orientation <= 8; ++orientation) {
    const std::string file =
        stored.substr(0, 2) + app1("XMP \xff\xda") + "\xff" +
        app1(std::string("Exif\0\0", 6) + Exif(orientation, orientation % 2 == 0)) +
        stored.substr(2);
    const Size size = orientation < 5 ? Size{48, 32} : Size{32, 48};
    const Samples seen = Seen(file, size);
    Samples centres;
    for (size_t y = 8; y < size.height; y += 16) {
      for (size_t x = 8; x < size.width; x += 16)
        centres.insert(centres.end(), 3, seen[3 * (y * size.width + x)]);
    }
    EXPECT_EQ(centres, Standing(orientation)) << orientation;
  }
}

TEST(Exif, BrokenDataSaysNothing) {
  std::vector<std::string> broken = {Exif(0, true), Exif(9, true),
                                     Exif(6, true).replace(4, 4, 4, '\xff')};
  for (size_t size = 0; size < 34; ++size) broken.push_back(Exif(6, true).substr(0, size));
  for (const std::string& data : broken) {
    const PngFile file = {.size = {3, 2}, .before = Chunk("eXIf", data)};
    EXPECT_EQ(Seen(file.With(Standing(1)), {3, 2}), Standing(1));
  }
}

}  // namespace
}  // namespace v4l2emu::pixels
