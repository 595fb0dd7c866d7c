// JPEG files as cameras, phones and print shops write them.
#include <gmock/gmock.h>

#include "tests/emulator/scenes/files.h"

namespace v4l2emu::pixels {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

constexpr Size kJpegSize = {48, 32};
constexpr char kStartOfScan[] = "\xff\xda";

// Its colour is even, so that subsampling loses nothing.
Samples Slope(int x, int y) { return {40 + 2 * x + y, 20 + 2 * x + y, 90 + 2 * x + y}; }

auto Shows(const std::function<Samples(int, int)>& pixel) {
  Samples all;
  for (int y = 0; y < 32; ++y) {
    for (int x = 0; x < 48; ++x) {
      for (const int sample : pixel(x, y)) all.push_back(sample);
    }
  }
  return Pointwise(DoubleNear(3), all);
}

TEST(Jpeg, EverySubsamplingAndCodingIsRead) {
  for (const Size sampling : {Size{1, 1},
                              {2, 1},
                              {1, 2},
                              {2, 2},
                              {3, 1},
                              {1, 3},
                              {3, 2},
                              {4, 1},
                              {1, 4},
                              {4, 2},
                              {2, 4}}) {
    for (const JpegFile file : {JpegFile{.sampling = sampling},
                                {.sampling = sampling, .progressive = true},
                                {.sampling = sampling, .arithmetic = true}}) {
      EXPECT_THAT(Seen(file.With(Slope), kJpegSize), Shows(Slope)) << ToString(sampling);
    }
  }
}

TEST(Jpeg, GreyAndRgbAreRead) {
  EXPECT_THAT(Seen(JpegFile{JpegFile::kRgb}.With(Slope), kJpegSize), Shows(Slope));
  const std::string grey =
      JpegFile{JpegFile::kGrey}.With([](int x, int) { return Samples{5 * x}; });
  EXPECT_THAT(Seen(grey, kJpegSize), Shows([](int x, int) { return Samples(3, 5 * x); }));
}

TEST(Jpeg, EachInkTakesAwayItsShareOfTheLight) {
  // No cyan, 40% magenta, full yellow and 20% black.
  const auto plain = [](int, int) { return Samples{0, 102, 255, 51}; };
  const auto adobe = [](int, int) { return Samples{255, 153, 0, 204}; };
  const auto orange = Shows([](int, int) { return Samples{204, 122, 0}; });
  EXPECT_THAT(Seen(JpegFile{JpegFile::kCmyk}.With(adobe), kJpegSize), orange);
  EXPECT_THAT(Seen(JpegFile{JpegFile::kYcck, {2, 2}}.With(adobe), kJpegSize), orange);
  EXPECT_THAT(Seen(JpegFile{.kind = JpegFile::kCmyk, .adobe = false}.With(plain), kJpegSize),
              orange);
}

TEST(Jpeg, AFlawThatCostsNoPixelIsPassedOver) {
  const std::string good = JpegFile{}.With(Slope);
  const size_t scan = good.find(kStartOfScan);
  const size_t end = good.size() - 2;
  const auto changed = [&good](size_t at, size_t count, const std::string& bytes) {
    return std::string(good).replace(at, count, bytes);
  };
  const std::pair<const char*, std::string> files[] = {
      {"padding before the end", changed(end, 0, std::string(16, 0))},
      {"stray bytes between segments", changed(scan, 0, "stray")},
      {"a scan that claims no coefficients", changed(scan + 12, 1, std::string(1, 0))},
      {"an unknown JFIF version", changed(good.find("JFIF") + 5, 1, "\3")},
      {"no end marker", good.substr(0, end)},
      {"a film after the end", good + "ftypmp42"}};
  for (const auto& [flaw, file] : files) {
    ASSERT_EQ(Refusal(file), "") << flaw;
    EXPECT_EQ(Seen(file, kJpegSize), Seen(good, kJpegSize)) << flaw;
  }
}

TEST(Jpeg, AFileThatLacksPartOfItsPictureIsRefused) {
  for (const JpegFile kind : {JpegFile{}, {.progressive = true}, {.arithmetic = true}}) {
    const std::string file = kind.With(Slope);
    for (size_t size = file.find(kStartOfScan); size < file.size() - 3; ++size) {
      ASSERT_THAT(Refusal(file.substr(0, size)), HasSubstr("Premature end")) << size;
    }
  }
  const std::string file = JpegFile{}.With(Slope);
  EXPECT_THAT(Refusal(file.substr(0, file.size() - 100) + "\xff\xd9"), HasSubstr("Corrupt JPEG"));
}

TEST(Jpeg, EndlessScansAreRefused) {
  std::string file = JpegFile{.progressive = true}.With(Slope);
  const size_t first = file.find(kStartOfScan);
  const std::string scan = file.substr(first, file.find("\xff\xc4", first) - first);
  for (int i = 0; i < 500; ++i) file.insert(first, scan);
  EXPECT_THAT(Refusal(file), HasSubstr("more than 500 scans"));
}

}  // namespace
}  // namespace v4l2emu::pixels
