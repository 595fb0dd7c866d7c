// PNG files of each kind that the standard has.
#include <gmock/gmock.h>

#include <cmath>

#include "tests/emulator/scenes/files.h"

namespace v4l2emu::pixels {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

// Odd, and large enough for each pass of the interlacing.
constexpr Size kPngSize = {19, 13};
constexpr size_t kPngPixels = size_t{kPngSize.width} * kPngSize.height;

Samples Noise(size_t count, int depth) {
  Samples samples;
  for (size_t i = 0; i < count; ++i) {
    samples.push_back(static_cast<int>((i * i * 7919 + i * 104729) % 65521 % (1U << depth)));
  }
  return samples;
}

TEST(Png, EveryDepthIsScaledToEightBitsInterlacedOrNot) {
  const std::pair<PngFile::Kind, int> kinds[] = {
      {PngFile::kGrey, 1},  {PngFile::kGrey, 2},   {PngFile::kGrey, 4},   {PngFile::kGrey, 8},
      {PngFile::kGrey, 16}, {PngFile::kColour, 8}, {PngFile::kColour, 16}};
  for (const auto& [kind, depth] : kinds) {
    const size_t channels = kind == PngFile::kGrey ? 1 : 3;
    const Samples samples = Noise(kPngPixels * channels, depth);
    Samples expected;
    for (const int sample : samples) {
      expected.insert(expected.end(), 3 / channels,
                      static_cast<int>(std::lround(sample * 255.0 / ((1 << depth) - 1))));
    }
    for (const bool interlaced : {false, true}) {
      EXPECT_EQ(Seen(PngFile{kPngSize, kind, depth, interlaced}.With(samples), kPngSize), expected)
          << "kind " << kind << ", depth " << depth << ", interlaced " << interlaced;
    }
  }
}

TEST(Png, APaletteGivesItsColoursAndItsTransparentOneIsBlack) {
  for (const int depth : {1, 2, 4, 8}) {
    std::string palette;
    for (size_t i = 0; i < 1U << depth; ++i) palette += BigEndian(i << 16 | (255 - i) << 8 | 9, 3);
    const Samples samples = Noise(kPngPixels, depth);
    Samples expected;
    for (const int i : samples) {
      for (const int value : {i, 255 - i, 9}) expected.push_back(i == 0 ? 0 : value);
    }
    for (const bool interlaced : {false, true}) {
      const PngFile file = {kPngSize, PngFile::kPalette, depth, interlaced,
                            Chunk("PLTE", palette) + Chunk("tRNS", BigEndian(0, 1))};
      EXPECT_EQ(Seen(file.With(samples), kPngSize), expected) << depth << ", " << interlaced;
    }
  }
}

TEST(Png, AlphaBlendsWithBlackInLinearLight) {
  for (const int depth : {8, 16}) {
    for (const size_t colours : {1U, 3U}) {
      const int unit = depth == 8 ? 1 : 257;
      Samples samples;
      std::vector<double> expected;
      for (int i = 0; i < static_cast<int>(kPngPixels); ++i) {
        const int value = 255 - i / 2;
        const int alpha = i % 4 * 85;
        samples.insert(samples.end(), colours, value * unit);
        samples.push_back(alpha * unit);
        expected.insert(expected.end(), 3, value * std::pow(alpha / 255.0, 1 / 2.2));
      }
      for (const bool interlaced : {false, true}) {
        const PngFile file = {kPngSize, colours == 1 ? PngFile::kGreyAlpha : PngFile::kColourAlpha,
                              depth, interlaced, Chunk("bKGD", std::string(2 * colours, 0x7f))};
        EXPECT_THAT(Seen(file.With(samples), kPngSize), Pointwise(DoubleNear(2), expected))
            << depth << ", " << colours << ", " << interlaced;
      }
    }
  }
}

TEST(Png, ATransparentColourIsBlack) {
  for (const int depth : {8, 16}) {
    const int white = (1 << depth) - 1;
    const PngFile file = {{2, 1}, PngFile::kGrey, depth, true, Chunk("tRNS", BigEndian(200, 2))};
    EXPECT_EQ(Seen(file.With({200, white}), {2, 1}), (Samples{0, 0, 0, 255, 255, 255}));
  }
}

TEST(Png, ALinearFileIsPutOnTheUsualCurve) {
  for (const int depth : {8, 16}) {
    const int fifth = ((1 << depth) - 1) / 5;
    for (const bool interlaced : {false, true}) {
      const PngFile file = {
          {1, 1}, PngFile::kColour, depth, interlaced, Chunk("gAMA", BigEndian(100'000, 4))};
      EXPECT_THAT(Seen(file.With({0, fifth, 5 * fifth}), {1, 1}),
                  Pointwise(DoubleNear(1), {0.0, 255 * std::pow(0.2, 1 / 2.2), 255.0}));
    }
  }
}

TEST(Png, OnlyDamageToThePixelsIsRefused) {
  const Samples samples = Noise(kPngPixels * 3, 8);
  std::string text = Chunk("tEXt", std::string("Title\0x", 7));
  text.back() ^= 1;
  const std::string file =
      PngFile{.size = kPngSize, .before = text + Chunk("iCCP", "?")}.With(samples);
  EXPECT_EQ(Seen(file + "a trailer", kPngSize), samples);
  EXPECT_EQ(Seen(file.substr(0, file.size() - 12), kPngSize), samples);
  EXPECT_THAT(Refusal(file.substr(0, file.size() - 40)), HasSubstr("ends before the picture"));
  std::string damaged = file;
  damaged[file.size() - 40] ^= 1;
  EXPECT_THAT(Refusal(damaged), HasSubstr("bad or cut PNG: IDAT"));
}

}  // namespace
}  // namespace v4l2emu::pixels
