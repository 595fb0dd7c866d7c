// Pixel formats: their layouts and bytes.
#include <algorithm>
#include <set>

#include "tests/emulator/pixels/frames.h"

namespace v4l2emu::pixels {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

uint32_t Code(std::string_view name) { return abi::kBusCodes.Find(name).value_or(0); }

TEST(PixelFormat, IsFoundByFourccAndByName) {
  std::set<uint32_t> seen;
  for (const PixelFormat& format : NamedFormats()) {
    EXPECT_TRUE(seen.insert(format.fourcc).second) << format.name;
    EXPECT_EQ(FindPixelFormat(format.fourcc), &format);
    EXPECT_EQ(FindPixelFormat(format.name), &format);
    EXPECT_EQ(format.drawn, seen.size() <= PixelFormats().size()) << format.name;
    EXPECT_LT(format.description.size(), sizeof(v4l2_fmtdesc::description));
  }
  EXPECT_EQ(FindPixelFormat("y10 ")->fourcc, V4L2_PIX_FMT_Y10);
  EXPECT_EQ(FindPixelFormat("pgAA")->fourcc, V4L2_PIX_FMT_SGRBG10P);
  EXPECT_EQ(FindPixelFormat("PGAA"), nullptr) << "pGAA and pgAA both exist";
  EXPECT_EQ(FindPixelFormat(V4L2_SDR_FMT_CU8), nullptr);
  EXPECT_EQ(FindPixelFormat("Y16-BE")->fourcc, V4L2_PIX_FMT_Y16_BE);
}

TEST(PixelFormat, FitsTheCodesThatReceiversWriteInIt) {
  struct Case {
    uint32_t fourcc;
    const char* code;
    bool fits;
    bool exactly;
  };
  const Case cases[] = {
      {V4L2_PIX_FMT_SGRBG8, "SGRBG8_1X8", true, true},
      {V4L2_PIX_FMT_SGRBG8, "SRGGB8_1X8", false, false},
      {V4L2_PIX_FMT_SRGGB10P, "SRGGB10_1X10", true, true},
      {V4L2_PIX_FMT_SRGGB10, "SRGGB12_1X12", false, false},
      {V4L2_PIX_FMT_SRGGB10, "SRGGB10_DPCM8_1X8", false, false},
      {V4L2_PIX_FMT_SGRBG10DPCM8, "SGRBG10_DPCM8_1X8", true, true},
      {V4L2_PIX_FMT_UYVY, "UYVY8_2X8", true, true},
      {V4L2_PIX_FMT_UYVY, "UYVY8_1X16", true, true},
      {V4L2_PIX_FMT_UYVY, "YUYV8_1X16", false, false},
      {V4L2_PIX_FMT_NV16, "UYVY8_1X16", true, false},
      {V4L2_PIX_FMT_BGR24, "RGB888_1X24", true, false},
      {V4L2_PIX_FMT_GREY, "Y10_1X10", false, false},
      {V4L2_PIX_FMT_MJPEG, "JPEG_1X8", true, true},
      {v4l2_fourcc('M', 'C', '1', 'A'), "META_10", true, true},
  };
  for (const Case& c : cases) {
    const PixelFormat& format = *FindPixelFormat(c.fourcc);
    EXPECT_EQ(format.Fits(Code(c.code)), c.fits) << format.name << " " << c.code;
    EXPECT_EQ(format.FitsExactly(Code(c.code)), c.exactly) << format.name << " " << c.code;
  }
}

TEST(Layout, FollowsTheSpecificationsArithmetic) {
  struct Case {
    const char* name;
    uint32_t align;
    uint32_t request;
    Layout expected;
  };
  const Case cases[] = {
      {"YUYV", 1, 0, {{{200, 2000}}}},
      {"RGB3", 64, 0, {{{320, 3200}}}},
      {"RGB3", 64, 321, {{{384, 3840}}}},
      {"RGB3", 1, 7, {{{300, 3000}}}},
      {"pRAA", 1, 0, {{{125, 1250}}}},
      {"pRCC", 1, 0, {{{150, 1500}}}},
      {"pREE", 1, 0, {{{175, 1750}}}},
      {"MC1K", 1, 0, {{{250, 2500}}}},
      {"NV12", 1, 0, {{{100, 1500}}}},
      {"422P", 1, 0, {{{100, 2000}}}},
      {"YU12", 1, 101, {{{102, 1530}}}},
      {"ip3r", 1, 0, {{{128, 1280}}}},
      {"NV24", 1, 0, {{{100, 3000}}}},
      {"P010", 1, 0, {{{200, 3000}}}},
      {"411P", 1, 101, {{{104, 1560}}}},
      {"Y41P", 1, 0, {{{156, 1560}}}},
      {"INZI", 1, 0, {{{200, 4000}}}},
      {"YM24", 1, 0, {{{100, 1000}, {100, 1000}, {100, 1000}}}},
      {"PC1R", 1, 0, {{{100, 1000}}}},
      {"NM12", 1, 0, {{{100, 1000}, {100, 500}}}},
      {"YM12", 16, 0, {{{112, 1120}, {64, 320}, {64, 320}}}},
  };
  for (const Case& c : cases) {
    EXPECT_EQ(LayOut(*FindPixelFormat(c.name), {100, 10}, c.align, {c.request}), c.expected)
        << c.name;
  }
}

TEST(Layout, NeverOverflows) {
  for (const PixelFormat& format : NamedFormats()) {
    for (const uint32_t align : {0U, 3U, 4095U, UINT32_MAX}) {
      const PlaneLayout plane = LayOut(format, {UINT32_MAX, UINT32_MAX}, align, {UINT32_MAX})[0];
      EXPECT_GE(plane.sizeimage, uint64_t{plane.bytesperline} * kMaxDimension) << format.name;
      // With eight bytes a pixel, the pixels alone take 31 bits.
      if (format.group_bytes == 8 * format.group.width) continue;
      EXPECT_LE(plane.sizeimage, uint32_t{INT32_MAX}) << format.name;
    }
    EXPECT_GT(LayOut(format, {0, 0})[0].sizeimage, 0U) << format.name;
  }
}

using Expectations = std::vector<std::pair<const char*, Data>>;

void ExpectBytes(const PicturePtr& picture, const Expectations& expectations) {
  for (const auto& [name, bytes] : expectations) EXPECT_EQ(Draw(picture, name), bytes) << name;
}

TEST(Packing, RgbBytesAreInTheSpecifiedOrder) {
  constexpr uint8_t kR = 0xf8;
  constexpr uint8_t kG = 0x24;
  constexpr uint8_t kB = 0x18;
  ExpectBytes(Rgb({1, 1}, {kR, kG, kB}), {{"BGR3", {kB, kG, kR}},
                                          {"AR24", {kB, kG, kR, 255}},
                                          {"XR24", {kB, kG, kR, 255}},
                                          {"BA24", {255, kR, kG, kB}},
                                          {"BX24", {255, kR, kG, kB}},
                                          {"AB24", {kR, kG, kB, 255}},
                                          {"XB24", {kR, kG, kB, 255}},
                                          {"RA24", {255, kB, kG, kR}},
                                          {"RX24", {255, kB, kG, kR}},
                                          {"RGBP", {0x23, 0xf9}},
                                          {"RGBR", {0xf9, 0x23}}});
}

TEST(Packing, YuvBytesAreInTheSpecifiedOrder) {
  ExpectBytes(Given("YUYV", "YUYV8_1X16", {2, 2}, {1, 50, 2, 90, 3, 60, 4, 100}),
              {{"UYVY", {50, 1, 90, 2, 60, 3, 100, 4}},
               {"YVYU", {1, 90, 2, 50, 3, 100, 4, 60}},
               {"VYUY", {90, 1, 50, 2, 100, 3, 60, 4}},
               {"NV16", {1, 2, 3, 4, 50, 90, 60, 100}},
               {"NV61", {1, 2, 3, 4, 90, 50, 100, 60}},
               {"422P", {1, 2, 3, 4, 50, 60, 90, 100}},
               {"NV12", {1, 2, 3, 4, 55, 95}},
               {"NM21", {1, 2, 3, 4, 95, 55}},
               {"YM12", {1, 2, 3, 4, 55, 95}},
               {"YV12", {1, 2, 3, 4, 95, 55}}});
}

TEST(Packing, RawSamplesKeepTheirHighBits) {
  // 0x1234, 0x5678, 0x9abc and 0xdef0.
  ExpectBytes(Given("Y16", "Y16_1X16", {4, 1}, {0x34, 0x12, 0x78, 0x56, 0xbc, 0x9a, 0xf0, 0xde}),
              {{"GREY", {0x12, 0x56, 0x9a, 0xde}},
               {"Y12", {0x23, 0x01, 0x67, 0x05, 0xab, 0x09, 0xef, 0x0d}},
               {"Y10P", {0x12, 0x56, 0x9a, 0xde, 0b11'10'01'00}},
               {"Y12P", {0x12, 0x56, 0x73, 0x9a, 0xde, 0xfb}},
               {"Y14P", {0x12, 0x56, 0x9a, 0xde, 0b10'001101, 0b1111'0111, 0b111100'10}}});
}

TEST(Packing, Ipu3SamplesAreALittleEndianStreamIn32Bytes) {
  const Size size = {100, 2};
  Data words = Scrambled(400);
  Data expected(256);
  for (size_t i = 0; i < 200; ++i) {
    words[2 * i + 1] &= 3;
    for (size_t bit = 0; bit < 10; ++bit) {
      const size_t at = i / 25 * 256 + i % 25 * 10 + bit;
      expected[at / 8] |= static_cast<uint8_t>((words[2 * i + bit / 8] >> bit % 8 & 1) << at % 8);
    }
  }
  EXPECT_EQ(Draw(Given("BA10", "SGRBG10_1X10", size, words), "ip3G"), expected);
  EXPECT_EQ(Draw(Given("ip3G", "SGRBG10_1X10", size, expected), "BA10"), words);
  EXPECT_EQ(Draw(Given("Y10", "Y10_1X10", size, words), "ip3y"), expected);
}

// Those that ffmpeg knows are compared with it in tests/clients.
TEST(Packing, BitFieldsLieWhereTheSpecificationPutsThem) {
  ExpectBytes(Rgb({1, 1}, {0xf8, 0x24, 0x18}),
              {{"RGB1", {0b111'001'00}},
               {"RA12", {0x1f, 0xf2}},
               {"GA12", {0xff, 0x12}},
               {"RA15", {0b00'00011'1, 0b11111'001}},
               {"BA15", {0b00'11111'1, 0b00011'001}},
               {"BGRH", {0b000110'00, 0b1001'1111, 0b10'000000, 0}},
               {"RX30", {0b100000'11, 0b0000'0001, 0b11'001001, 0xf8}},
               {"B412", {0x10, 0x18, 0x20, 0x24, 0xf0, 0xf8, 0xf0, 0xff}}});
  ExpectBytes(Given("YUV3", "YUV8_1X24", {1, 1}, {0xe8, 0x24, 0x98}),
              {{"AYUV", {255, 0xe8, 0x24, 0x98}},
               {"VUYA", {0x98, 0x24, 0xe8, 255}},
               {"YUVX", {0xe8, 0x24, 0x98, 255}},
               {"Y444", {0x29, 0xfe}},
               {"YUVO", {0b100'10011, 0b1'11101'00}},
               {"YUVP", {0b001'10011, 0b11101'001}},
               {"Y312", {0, 0xe8, 0, 0x24, 0, 0x98}}});
  ExpectBytes(Given("YUYV", "YUYV8_1X16", {8, 1},
                    {1, 50, 2, 90, 3, 60, 4, 100, 5, 20, 6, 30, 7, 20, 8, 30}),
              {{"Y41P", {55, 1, 95, 2, 20, 3, 30, 4, 5, 6, 7, 8}},
               {"UV8", {50, 90, 60, 100, 20, 30, 20, 30}}});
  ExpectBytes(Given("Y16", "Y16_1X16", {4, 1}, {0x34, 0x12, 0x78, 0x56, 0xbc, 0x9a, 0xf0, 0xde}),
              {{"Y10B", {0x12, 0b00'010101, 0b1001'1001, 0b101010'11, 0b01111011}},
               {"Y012", {0x30, 0x12, 0x70, 0x56, 0xb0, 0x9a, 0xf0, 0xde}},
               {"Y8I", {0x12, 0x12, 0x56, 0x56, 0x9a, 0x9a, 0xde, 0xde}},
               {"CNF4", {0x51, 0xd9}}});
  ExpectBytes(Given("Y16", "Y16_1X16", {1, 1}, {0x34, 0x12}), {{"Y12I", {0x23, 0x31, 0x12}},
                                                               {"Z16", {0x34, 0x12}},
                                                               {"INZI", {0x48, 0, 0x34, 0x12}},
                                                               {"Y06", {0x10}}});
}

TEST(Packing, AFormatThatIsOnlyNamedSaysSo) {
  Buffer buffer("VT12", {8, 8});
  const absl::Status status = buffer.renderer.Draw(*Grey({1, 1}, {1}), buffer.target).status();
  EXPECT_THAT(std::string(status.message()), testing::HasSubstr("can only be negotiated"));
  EXPECT_FALSE(StoreFrame(buffer.target.buffer).ok());
}

TEST(Packing, MetadataIsPaddedAsOnTheBus) {
  ExpectBytes(Make("META_8", {4, 1}, Bytes{{1, 2, 3}}),
              {{"MET8", {1, 2, 3, 0}},
               {"MC1A", {1, 2, 3, 0, 0x55}},
               {"MC1C", {1, 2, 0x55, 3, 0, 0x55}},
               {"MC1K", {1, 0x55, 2, 0x55, 0x55, 3, 0x55, 0, 0x55, 0x55}}});
}

TEST(Packing, YuvFollowsTheEncodingAndRange) {
  // Pure red, as the standards tabulate it.
  const std::pair<abi::Colorimetry, Data> cases[] = {
      {{.colorspace = V4L2_COLORSPACE_SRGB}, {81, 90, 81, 240}},
      {{.colorspace = V4L2_COLORSPACE_REC709}, {63, 102, 63, 240}},
      {{.encoding = V4L2_YCBCR_ENC_BT2020}, {74, 97, 74, 240}},
      {{.colorspace = V4L2_COLORSPACE_JPEG}, {76, 85, 76, 255}},
      {{.encoding = V4L2_YCBCR_ENC_709, .quantization = V4L2_QUANTIZATION_FULL_RANGE},
       {54, 99, 54, 255}},
  };
  const Data red = {255, 0, 0, 255, 0, 0};
  for (const auto& [colorimetry, expected] : cases) {
    Buffer buffer("YUYV", {2, 1});
    buffer.target.buffer.colorimetry = colorimetry;
    EXPECT_EQ(buffer.Draw(Rgb({2, 1}, red)), expected);
    const PicturePtr back =
        Make("RGB888_1X24", {2, 1}, Stored{StoreFrame(buffer.target.buffer).value()});
    EXPECT_THAT(Draw(back, "RGB3"), Pointwise(DoubleNear(1), red));
  }
}

TEST(Packing, EveryUncompressedFormatSurvivesAnOutputNode) {
  for (const PixelFormat& format : PixelFormats()) {
    if (format.compressed()) continue;
    const Size size = {72, 8};
    const PicturePtr noise = format.metadata()
                                 ? Make("META_8", size, Bytes{Scrambled(576)})
                                 : Make("FIXED", size, Exposure{.pattern = TestPattern::kNoise});
    Buffer first(format.name, size, 32);
    first.Draw(noise);
    EXPECT_EQ(first.used[0] + first.used[1] + first.used[2], first.bytes.size()) << format.name;
    const auto codes = abi::kBusCodes.entries();
    const auto code = std::find_if(codes.begin(), codes.end(), [&](const abi::Named& entry) {
      return format.Fits(entry.value);
    });
    ASSERT_TRUE(code != codes.end() || format.name == "RGB1") << format.name;
    const PicturePtr stored = Make(code != codes.end() ? code->name : "RGB888_1X24", size,
                                   Stored{StoreFrame(first.target.buffer).value()});
    EXPECT_EQ(Buffer(format.name, size, 32).Draw(stored), first.bytes) << format.name;
  }
}

TEST(Packing, MjpegDecodesToThePictureAndHoldsNoise) {
  const Data orange = Repeated({240, 130, 20}, 33 * 17);
  Buffer buffer("MJPG", {33, 17});
  buffer.Draw(Rgb({33, 17}, orange));
  FrameBuffer frame = buffer.target.buffer;
  frame.planes[0].memory = frame.planes[0].memory.first(buffer.used[0]);
  EXPECT_THAT(Draw(Make("RGB888_1X24", {33, 17}, Stored{StoreFrame(frame).value()}), "RGB3"),
              Pointwise(DoubleNear(3), orange));
  EXPECT_EQ(buffer.bytes[buffer.used[0] - 1], 0xd9) << "the end-of-image marker";
  for (const Size size : {Size{1, 1}, Size{320, 240}}) {
    Draw(Make("JPEG_1X8", size, Exposure{.pattern = TestPattern::kNoise}), "MJPG");
  }
}

}  // namespace
}  // namespace v4l2emu::pixels
