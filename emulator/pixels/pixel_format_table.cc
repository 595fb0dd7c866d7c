// Every pixel format of Linux 6.12, with the description that it reports. A node that lists no
// formats enumerates these in order, so additions go after the last that is drawn.
#include <algorithm>
#include <cstdlib>
#include <vector>

#include "absl/strings/str_cat.h"
#include "emulator/pixels/bit_fields.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::pixels {
namespace {

using abi::CodeFamily;
using Table = std::vector<PixelFormat>;

// From a 4:4:4 bus, DMA engines write any 8-bit YUV.
constexpr char kFullYuvCodes[] = "YUV8_ VUY8_ AYUV8_";

// `fourcc` has four characters, and then "-BE" if it has the big-endian flag.
PixelFormat& Add(Table& table, std::string_view fourcc, std::string description, Packing packing,
                 abi::CodeTraits samples) {
  PixelFormat& format = table.emplace_back();
  for (size_t i = 0; i < 4; ++i) format.fourcc |= static_cast<uint32_t>(fourcc[i]) << (8 * i);
  format.name = fourcc.substr(0, std::min<size_t>(fourcc.find(' '), 4));
  if (fourcc.ends_with("-BE")) {
    format.fourcc |= 1U << 31;
    format.name += "-BE";
  }
  format.description = std::move(description);
  format.packing = packing;
  format.samples = samples;
  return format;
}

void AddRaw(Table& table, std::string_view fourcc, std::string description, Packing packing,
            abi::CodeTraits samples, std::string codes) {
  PixelFormat& format = Add(table, fourcc, std::move(description), packing, samples);
  format.exact_codes = std::move(codes);
  if (packing == Packing::kMipi) {
    format.group.width = samples.depth == 12 ? 2 : 4;
    format.group_bytes = format.group.width * samples.depth / 8;
  } else {
    format.group_bytes = (samples.depth + 7) / 8;
  }
}

void AddBayer(Table& table) {
  struct Order {
    abi::BayerOrder order;
    const char* code;
    const char* lines;
  };
  constexpr Order kOrders[] = {{abi::BayerOrder::kBggr, "SBGGR", "BGBG/GRGR"},
                               {abi::BayerOrder::kGbrg, "SGBRG", "GBGB/RGRG"},
                               {abi::BayerOrder::kGrbg, "SGRBG", "GRGR/BGBG"},
                               {abi::BayerOrder::kRggb, "SRGGB", "RGRG/GBGB"}};
  struct Row {
    std::array<const char*, 4> fourccs;
    uint32_t depth;
    Packing packing;
    const char* note;
    std::array<const char*, 2> code_ends;
  };
  constexpr Row kRows[] = {
      {{"BA81", "GBRG", "GRBG", "RGGB"}, 8, Packing::kPlain, "", {"8_"}},
      {{"BG10", "GB10", "BA10", "RG10"}, 10, Packing::kPlain, "", {"10_1X", "10_2X"}},
      {{"pBAA", "pGAA", "pgAA", "pRAA"}, 10, Packing::kMipi, " Packed", {"10_1X"}},
      {{"aBA8", "aGA8", "agA8", "aRA8"}, 8, Packing::kPlain, " (A-law)", {"10_ALAW8"}},
      {{"bBA8", "bGA8", "BD10", "bRA8"}, 8, Packing::kPlain, " (DPCM)", {"10_DPCM8"}},
      {{"BG12", "GB12", "BA12", "RG12"}, 12, Packing::kPlain, "", {"12_"}},
      {{"pBCC", "pGCC", "pgCC", "pRCC"}, 12, Packing::kMipi, " Packed", {"12_"}},
      {{"BG14", "GB14", "GR14", "RG14"}, 14, Packing::kPlain, "", {"14_"}},
      {{"pBEE", "pGEE", "pgEE", "pREE"}, 14, Packing::kMipi, " Packed", {"14_"}},
      {{"BYR2", "GB16", "GR16", "RG16"}, 16, Packing::kPlain, "", {"16_"}},
  };
  for (const Row& row : kRows) {
    for (size_t i = 0; i < row.fourccs.size(); ++i) {
      const Order& order = kOrders[i];
      std::string codes;
      for (const char* end : row.code_ends) {
        if (end != nullptr) absl::StrAppend(&codes, order.code, end, " ");
      }
      AddRaw(table, row.fourccs[i], absl::StrCat(row.depth, "-bit Bayer ", order.lines, row.note),
             row.packing, {CodeFamily::kBayer, row.depth, order.order}, codes);
    }
  }
}

void AddGrey(Table& table) {
  for (const uint32_t depth : {8U, 10U, 12U, 14U, 16U}) {
    const std::string name = absl::StrCat("Y", depth);
    const std::string description = absl::StrCat(depth, "-bit Greyscale");
    const abi::CodeTraits samples = {CodeFamily::kGrey, depth};
    AddRaw(table, depth == 8 ? "GREY" : name + " ", description, Packing::kPlain, samples,
           name + "_");
    if (depth % 8 == 0) continue;
    AddRaw(table, name + "P", description + " (MIPI Packed)", Packing::kMipi, samples, name + "_");
  }
}

void AddRgb(Table& table) {
  struct Row {
    const char* fourcc;
    const char* description;
    std::string_view channels;
    const char* codes;
  };
  constexpr Row kRows[] = {
      {"RGB3", "24-bit RGB 8-8-8", "RGB", "RGB888_ GBR888_ RBG888_"},
      {"BGR3", "24-bit BGR 8-8-8", "BGR", "BGR888_"},
      {"BA24", "32-bit ARGB 8-8-8-8", "XRGB", "ARGB8888_"},
      {"BX24", "32-bit XRGB 8-8-8-8", "XRGB", ""},
      {"AR24", "32-bit BGRA 8-8-8-8", "BGRX", ""},
      {"XR24", "32-bit BGRX 8-8-8-8", "BGRX", ""},
      {"AB24", "32-bit RGBA 8-8-8-8", "RGBX", ""},
      {"XB24", "32-bit RGBX 8-8-8-8", "RGBX", ""},
      {"RA24", "32-bit ABGR 8-8-8-8", "XBGR", ""},
      {"RX24", "32-bit XBGR 8-8-8-8", "XBGR", ""},
      {"BGR4", "32-bit BGRA/X 8-8-8-8", "BGRX", ""},
      {"RGB4", "32-bit A/XRGB 8-8-8-8", "XRGB", ""},
  };
  for (const Row& row : kRows) {
    PixelFormat& format =
        Add(table, row.fourcc, row.description, Packing::kRgb, {CodeFamily::kRgb});
    format.channels = row.channels;
    format.group_bytes = static_cast<uint32_t>(row.channels.size());
    format.exact_codes = row.codes;
    format.other_codes = row.channels.size() == 3 ? "RGB888_ BGR888_" : "RGB888_ BGR888_ ARGB8888_";
  }
  const auto add_565 = [&](const char* fourcc, const char* description, Packing packing,
                           const char* codes) {
    PixelFormat& format = Add(table, fourcc, description, packing, {CodeFamily::kRgb});
    format.group_bytes = 2;
    format.exact_codes = codes;
    format.other_codes = "RGB565_ BGR565_";
  };
  add_565("RGBP", "16-bit RGB 5-6-5", Packing::kRgb565, "RGB565_1X RGB565_2X8_LE");
  add_565("RGBR", "16-bit RGB 5-6-5 BE", Packing::kRgb565Big, "RGB565_2X8_BE");
}

void AddYuv(Table& table) {
  for (const char* order : {"YUYV", "UYVY", "YVYU", "VYUY"}) {
    PixelFormat& format =
        Add(table, order, absl::StrCat(order, " 4:2:2"), Packing::kPackedYuv, {CodeFamily::kYuv});
    format.channels = order;
    format.group = {2, 1};
    format.group_bytes = 4;
    format.exact_codes = absl::StrCat(order, "8_2X8 ", order, "8_1X16");
    format.other_codes = kFullYuvCodes;
  }
  struct Row {
    const char* fourcc;
    const char* description;
    Packing packing;
    const char* channels;
    Size group;
    uint32_t memory_planes;
  };
  constexpr Row kRows[] = {
      {"NV12", "Y/UV 4:2:0", Packing::kSemiPlanar, "UV", {2, 2}, 1},
      {"NV21", "Y/VU 4:2:0", Packing::kSemiPlanar, "VU", {2, 2}, 1},
      {"NV16", "Y/UV 4:2:2", Packing::kSemiPlanar, "UV", {2, 1}, 1},
      {"NV61", "Y/VU 4:2:2", Packing::kSemiPlanar, "VU", {2, 1}, 1},
      {"YU12", "Planar YUV 4:2:0", Packing::kPlanar, "UV", {2, 2}, 1},
      {"YV12", "Planar YVU 4:2:0", Packing::kPlanar, "VU", {2, 2}, 1},
      {"422P", "Planar YUV 4:2:2", Packing::kPlanar, "UV", {2, 1}, 1},
      {"NM12", "Y/UV 4:2:0 (N-C)", Packing::kSemiPlanar, "UV", {2, 2}, 2},
      {"NM21", "Y/VU 4:2:0 (N-C)", Packing::kSemiPlanar, "VU", {2, 2}, 2},
      {"NM16", "Y/UV 4:2:2 (N-C)", Packing::kSemiPlanar, "UV", {2, 1}, 2},
      {"NM61", "Y/VU 4:2:2 (N-C)", Packing::kSemiPlanar, "VU", {2, 1}, 2},
      {"YM12", "Planar YUV 4:2:0 (N-C)", Packing::kPlanar, "UV", {2, 2}, 3},
      {"YM21", "Planar YVU 4:2:0 (N-C)", Packing::kPlanar, "VU", {2, 2}, 3},
      {"YM16", "Planar YUV 4:2:2 (N-C)", Packing::kPlanar, "UV", {2, 1}, 3},
  };
  for (const Row& row : kRows) {
    PixelFormat& format = Add(table, row.fourcc, row.description, row.packing, {CodeFamily::kYuv});
    format.channels = row.channels;
    format.group = row.group;
    format.group_bytes = row.group.width;
    format.chroma_bytes = row.packing == Packing::kSemiPlanar ? 2 : 1;
    format.memory_planes = row.memory_planes;
    if (row.group.height == 2) format.exact_codes = "UYYVYY8_ YUYV8_1_5 UYVY8_1_5";
    // DMA engines split a 4:2:2 bus into planes, and drop every other line of chroma for 4:2:0.
    format.other_codes = "YUYV8_ UYVY8_ YVYU8_ VYUY8_ YDYUYDYV8_ YUV8_ VUY8_ AYUV8_";
  }
}

void AddJpeg(Table& table) {
  const auto add = [&](const char* fourcc, const char* description) {
    Add(table, fourcc, description, Packing::kJpeg, {CodeFamily::kOther}).exact_codes = "JPEG_";
  };
  add("MJPG", "Motion-JPEG");
  add("JPEG", "JFIF JPEG");
}

void AddMetadata(Table& table) {
  struct Row {
    const char* fourcc;
    int depth;
    std::string_view channels;
  };
  constexpr Row kRows[] = {{"MET8", 8, "M"},        {"MC1A", 10, "MMMMX"}, {"MC1C", 12, "MMX"},
                           {"MC1E", 14, "MMMMXXX"}, {"MC1G", 16, "MX"},    {"MC1K", 20, "MXMXX"},
                           {"MC1O", 24, "MXX"}};
  for (const Row& row : kRows) {
    PixelFormat& format =
        Add(table, row.fourcc,
            row.depth == 8 ? "8-bit Generic Metadata"
                           : absl::StrCat("8-bit Generic Meta, ", row.depth, "b CSI-2"),
            Packing::kMetadata, {CodeFamily::kMetadata});
    format.channels = row.channels;
    format.group.width =
        static_cast<uint32_t>(std::count(row.channels.begin(), row.channels.end(), 'M'));
    format.group_bytes = static_cast<uint32_t>(row.channels.size());
    format.exact_codes = absl::StrCat("META_", row.depth);
    if (row.depth == 8) format.other_codes = "METADATA_FIXED";
  }
}

void AddIpu3(Table& table) {
  const auto add = [&](const char* fourcc, std::string description, abi::CodeTraits samples,
                       const char* codes) {
    PixelFormat& format = Add(table, fourcc, std::move(description), Packing::kIpu3, samples);
    // Two runs of 25 samples, which the drivers make every line a multiple of.
    format.group.width = 50;
    format.group_bytes = 64;
    format.exact_codes = codes;
  };
  const auto add_bayer = [&](const char* fourcc, abi::BayerOrder order, const char* code) {
    add(fourcc, absl::StrCat("10-bit bayer ", std::string(code + 1, 4), " IPU3 Packed"),
        {CodeFamily::kBayer, 10, order}, code);
  };
  add_bayer("ip3b", abi::BayerOrder::kBggr, "SBGGR10_1X");
  add_bayer("ip3g", abi::BayerOrder::kGbrg, "SGBRG10_1X");
  add_bayer("ip3G", abi::BayerOrder::kGrbg, "SGRBG10_1X");
  add_bayer("ip3r", abi::BayerOrder::kRggb, "SRGGB10_1X");
  add("ip3y", "10-bit greyscale (IPU3 Packed)", {CodeFamily::kGrey, 10}, "Y10_1X");
}

void AddPackedFullYuv(Table& table) {
  struct Row {
    const char* fourcc;
    const char* description;
    std::string_view channels;
    const char* codes;
  };
  constexpr Row kRows[] = {
      {"YUV3", "24-bit YUV 4:4:4 8-8-8", "YUV", "YUV8_ VUY8_"},
      {"AYUV", "32-bit AYUV 8-8-8-8", "XYUV", "AYUV8_"},
      {"XYUV", "32-bit XYUV 8-8-8-8", "XYUV", ""},
      {"VUYA", "32-bit VUYA 8-8-8-8", "VUYX", ""},
      {"VUYX", "32-bit VUYX 8-8-8-8", "VUYX", ""},
      {"YUVA", "32-bit YUVA 8-8-8-8", "YUVX", ""},
      {"YUVX", "32-bit YUVX 8-8-8-8", "YUVX", ""},
      {"YUV4", "32-bit A/XYUV 8-8-8-8", "XYUV", ""},
  };
  for (const Row& row : kRows) {
    PixelFormat& format =
        Add(table, row.fourcc, row.description, Packing::kRgb, {CodeFamily::kYuv});
    format.channels = row.channels;
    format.group_bytes = static_cast<uint32_t>(row.channels.size());
    format.exact_codes = row.codes;
    format.other_codes = kFullYuvCodes;
  }
}

struct BitFieldRow {
  const char* fourcc;
  const char* description;
  const char* fields;  // As SetBitFields takes them.
  const char* exact_codes = "";
  const char* other_codes = "";
  Size group = {1, 1};  // At least.
  bool separate_planes = false;
};

PixelFormat& AddBitFields(Table& table, const BitFieldRow& row, abi::CodeTraits samples) {
  PixelFormat& format = Add(table, row.fourcc, row.description, Packing::kBitFields, samples);
  format.exact_codes = row.exact_codes;
  format.other_codes = row.other_codes;
  format.group = row.group;
  if (!SetBitFields(row.fields, format).ok()) std::abort();
  if (row.separate_planes) format.memory_planes = format.fields.back().plane + 1;
  return format;
}

void AddMoreYuv(Table& table) {
  constexpr const char* kTen = "YUYV10_ YVYU10_ UYVY10_ VYUY10_";
  constexpr const char* kTwelve = "YUYV12_ YVYU12_ UYVY12_ VYUY12_";
  constexpr const char* kP012 = "X4 Y12 X4 Y12 | X4 U12 X4 V12";
  constexpr const char* kOthersOfP012 = "UYYVYY16_ YUYV12_ YVYU12_ UYVY12_ VYUY12_";
  constexpr BitFieldRow kRows[] = {
      {"NV24", "Y/UV 4:4:4", "Y8 | U8 V8", "", kFullYuvCodes},
      {"NV42", "Y/VU 4:4:4", "Y8 | V8 U8", "", kFullYuvCodes},
      {"YM24", "Planar YUV 4:4:4 (N-C)", "Y8 | U8 | V8", "", kFullYuvCodes, {1, 1}, true},
      {"YM42", "Planar YVU 4:4:4 (N-C)", "Y8 | V8 | U8", "", kFullYuvCodes, {1, 1}, true},
      {"YM61", "Planar YVU 4:2:2 (N-C)", "Y8*2 | V8 | U8", "", kFullYuvCodes, {2, 1}, true},
      {"411P", "Planar YUV 4:1:1", "Y8*4 | U8 | V8", "", kFullYuvCodes},
      {"YUV9", "Planar YUV 4:1:0", "Y8*4 | U8 | V8", "", kFullYuvCodes, {4, 4}},
      {"YVU9", "Planar YVU 4:1:0", "Y8*4 | V8 | U8", "", kFullYuvCodes, {4, 4}},
      {"YYUV", "YYUV 4:2:2", "Y8 Y8 U8 V8", "", kFullYuvCodes},
      {"Y41P", "YUV 4:1:1 (Packed)", "U8 Y8 V8 Y8 U8 Y8 V8 Y8*5", "", kFullYuvCodes},
      {"Y444", "16-bit A/XYUV 4-4-4-4", "V4 U4 Y4 A4", "", kFullYuvCodes},
      {"YUVO", "16-bit A/XYUV 1-5-5-5", "V5 U5 Y5 A1", "", kFullYuvCodes},
      {"YUVP", "16-bit YUV 5-6-5", "V5 U6 Y5", "", kFullYuvCodes},
      {"UV8 ", "8-bit Chrominance UV 4-4", "U8 V8", "UV8_", "", {2, 1}},
      {"Y210", "10-bit YUYV Packed", "X6 Y10 X6 U10 X6 Y10 X6 V10", kTen},
      {"Y212", "12-bit YUYV Packed", "X4 Y12 X4 U12 X4 Y12 X4 V12", kTwelve},
      {"Y216", "16-bit YUYV Packed", "Y16 U16 Y16 V16", "", "YUV16_"},
      {"Y312", "12-bit YUV 4:4:4 Packed", "X4 Y12 X4 U12 X4 V12", "YUV10_ YUV12_", "YUV16_"},
      {"P010", "10-bit Y/UV 4:2:0", "X6 Y10 X6 Y10 | X6 U10 X6 V10", "UYYVYY10_", kTen, {2, 2}},
      {"P012", "12-bit Y/UV 4:2:0", kP012, "UYYVYY12_", kOthersOfP012, {2, 2}},
      {"PM12", "12-bit Y/UV 4:2:0 (N-C)", kP012, "UYYVYY12_", kOthersOfP012, {2, 2}, true},
  };
  for (const BitFieldRow& row : kRows) AddBitFields(table, row, {CodeFamily::kYuv});
}

void AddMoreRgb(Table& table) {
  constexpr const char* kBig555 = "RGB555_2X8_PADHI_BE";
  constexpr const char* kLittle555 = "RGB555_2X8_PADHI_LE";
  constexpr BitFieldRow kRows[] = {
      {"RGB1", "8-bit RGB 3-3-2", "B2 G3 R3"},
      {"XR12", "16-bit XRGB 4-4-4-4", "B4 G4 R4 A4", "RGB444_"},
      {"AR12", "16-bit ARGB 4-4-4-4", "B4 G4 R4 A4", "RGB444_"},
      {"R444", "16-bit A/XRGB 4-4-4-4", "B4 G4 R4 A4", "RGB444_"},
      {"RA12", "16-bit RGBA 4-4-4-4", "A4 B4 G4 R4", "", "RGB444_"},
      {"RX12", "16-bit RGBX 4-4-4-4", "A4 B4 G4 R4", "", "RGB444_"},
      {"AB12", "16-bit ABGR 4-4-4-4", "R4 G4 B4 A4", "", "RGB444_"},
      {"XB12", "16-bit XBGR 4-4-4-4", "R4 G4 B4 A4", "", "RGB444_"},
      {"GA12", "16-bit BGRA 4-4-4-4", "A4 R4 G4 B4", "", "RGB444_"},
      {"BX12", "16-bit BGRX 4-4-4-4", "A4 R4 G4 B4", "", "RGB444_"},
      {"RGBO", "16-bit A/XRGB 1-5-5-5", "B5 G5 R5 A1", kLittle555, "RGB555_"},
      {"XR15", "16-bit XRGB 1-5-5-5", "B5 G5 R5 A1", kLittle555, "RGB555_"},
      {"AR15", "16-bit ARGB 1-5-5-5", "B5 G5 R5 A1", kLittle555, "RGB555_"},
      {"RA15", "16-bit RGBA 5-5-5-1", "A1 B5 G5 R5", "", "RGB555_"},
      {"RX15", "16-bit RGBX 5-5-5-1", "A1 B5 G5 R5", "", "RGB555_"},
      {"AB15", "16-bit ABGR 1-5-5-5", "R5 G5 B5 A1", "", "RGB555_"},
      {"XB15", "16-bit XBGR 1-5-5-5", "R5 G5 B5 A1", "", "RGB555_"},
      {"BA15", "16-bit BGRA 5-5-5-1", "A1 R5 G5 B5", "", "RGB555_"},
      {"BX15", "16-bit BGRX 5-5-5-1", "A1 R5 G5 B5", "", "RGB555_"},
      {"RX30", "32-bit RGBX 10-10-10-2", "A2 B10 G10 R10", "RGB101010_"},
      {"RA30", "32-bit RGBA 10-10-10-2", "A2 B10 G10 R10", "RGB101010_"},
      {"AR30", "32-bit ARGB 2-10-10-10", "B10 G10 R10 A2", "RGB101010_"},
      {"B312", "12-bit Depth BGR", "X4 B12 X4 G12 X4 R12", "RGB121212_"},
      {"B412", "12-bit Depth BGRA", "X4 B12 X4 G12 X4 R12 X4 A12", "", "RGB121212_"},
      {"RGB6", "48-bit RGB 16-16-16", "R16 G16 B16", "RGB161616_"},
      {"BGR6", "48-bit BGR 16-16-16", "B16 G16 R16", "", "RGB161616_"},
  };
  for (const BitFieldRow& row : kRows) AddBitFields(table, row, {CodeFamily::kRgb});
  constexpr BitFieldRow kBigEndianRows[] = {
      {"RGBQ", "16-bit A/XRGB 1-5-5-5 BE", "A1 R5 G5 B5", kBig555, "RGB555_"},
      {"XR15-BE", "16-bit XRGB 1-5-5-5 BE", "A1 R5 G5 B5", kBig555, "RGB555_"},
      {"AR15-BE", "16-bit ARGB 1-5-5-5 BE", "A1 R5 G5 B5", kBig555, "RGB555_"},
      {"BGRH", "18-bit BGRX 6-6-6-14", "B6 G6 R6 X14", "RGB666_ BGR666_"},
  };
  for (const BitFieldRow& row : kBigEndianRows) {
    AddBitFields(table, row, {CodeFamily::kRgb}).big_endian = true;
  }
}

// Depth is the scene's grey, and both halves of a stereo pair see the same.
void AddMoreGrey(Table& table) {
  const auto add = [&](uint32_t depth, const BitFieldRow& row) -> PixelFormat& {
    return AddBitFields(table, row, {CodeFamily::kGrey, depth});
  };
  add(8, {"Y04 ", "4-bit Greyscale", "X4 Y4", "", "Y8_"});
  add(8, {"Y06 ", "6-bit Greyscale", "X2 Y6", "", "Y8_"});
  add(10, {"Y10B", "10-bit Greyscale (Packed)", "Y10*4", "", "Y10_"}).big_endian = true;
  add(12, {"Y012", "12-bit Greyscale (bits 15-4)", "X4 Y12", "", "Y12_"});
  add(16, {"Y16 -BE", "16-bit Greyscale BE", "Y16", "", "Y16_"}).big_endian = true;
  add(8, {"Y8I ", "Interleaved 8-bit Greyscale", "Y8 y8", "", "Y8_"});
  add(12, {"Y12I", "Interleaved 12-bit Greyscale", "Y12 y12", "", "Y12_"});
  add(16, {"Z16 ", "16-bit Depth", "Y16", "", "Y16_"}).packing = Packing::kPlain;
  add(16, {"INZI", "Planar 10:16 Greyscale Depth", "Y10 X6 | Y16", "", "Y16_"});
  add(8, {"CNF4", "4-bit Depth Confidence (Packed)", "Y4*2", "", "Y8_"});
}

// Their fields stand for a plain format that takes as much room.
void AddUndrawn(Table& table) {
  constexpr const char* kEight = "Y8*2 | U8 V8";
  constexpr const char* kTen = "Y10*4 | U10 V10 U10 V10";
  struct Row {
    const char* fourcc;
    const char* description;
    const char* fields;
    Size tile;
    bool separate_planes = false;
  };
  constexpr Row kRows[] = {
      {"VT12", "Y/UV 4:2:0 (4x4 Linear)", kEight, {4, 8}},
      {"HM12", "Y/UV 4:2:0 (16x16 Linear)", kEight, {16, 32}},
      {"ST12", "Y/UV 4:2:0 (32x32 Linear)", kEight, {32, 64}},
      {"VT15", "10-bit Y/UV 4:2:0 (4x4 Linear)", kTen, {4, 8}},
      {"T010", "10-bit Y/UV 4:2:0 (4x4 Linear)", "Y16*2 | U16 V16", {4, 8}},
      {"AT12", "NV12 (8x128 Linear)", kEight, {8, 256}},
      {"AX12-BE", "10-bit NV12 (8x128 Linear, BE)", kTen, {32, 256}},
      {"TM12", "Y/UV 4:2:0 (64x32 MB, N-C)", kEight, {128, 64}, true},
      {"VM12", "Y/UV 4:2:0 (16x16 MB, N-C)", kEight, {16, 32}, true},
      {"NA12", "NV12M (8x128 Linear)", kEight, {8, 256}, true},
      {"NT12-BE", "10-bit NV12M (8x128 Linear, BE)", kTen, {32, 256}, true},
      {"MM21", "Mediatek 8-bit Block Format", kEight, {16, 32}, true},
      {"M420", "YUV 4:2:0 (M420)", kEight, {2, 2}},
      {"S920", "GSPCA SN9C20X I420", kEight, {16, 8}},
      {"S501", "GSPCA SPCA501", kEight, {2, 2}},
      {"S505", "GSPCA SPCA505", kEight, {2, 2}},
      {"S508", "GSPCA SPCA508", kEight, {2, 2}},
      {"CITV", "GSPCA CIT YYVYUY", kEight, {2, 2}},
      {"KONI", "GSPCA KONICA420", kEight, {2, 2}},
      {"TM60", "A/V + VBI Mux Packet", "Y8 U8 Y8 V8", {2, 2}},
  };
  for (const Row& row : kRows) {
    PixelFormat& format = AddBitFields(
        table,
        {row.fourcc, row.description, row.fields, "", kFullYuvCodes, {1, 2}, row.separate_planes},
        {CodeFamily::kYuv});
    format.tile = row.tile;
    format.drawn = false;
  }
  constexpr BitFieldRow kColourRows[] = {
      {"PAL8", "8-bit Palette", "G8"},
      {"HI24", "8-bit Dithered RGB (BTTV)", "G8"},
      {"S680", "GSPCA STV0680", "G8"},
      {"HSV3", "24-bit HSV 8-8-8", "R8 G8 B8", "", "AHSV8888_"},
      {"HSV4", "32-bit XHSV 8-8-8-8", "A8 R8 G8 B8", "AHSV8888_"},
  };
  for (const BitFieldRow& row : kColourRows) {
    AddBitFields(table, row, {CodeFamily::kRgb}).drawn = false;
  }
}

void AddCompressed(Table& table) {
  constexpr std::pair<const char*, const char*> kRows[] = {
      {"905C", "GSPCA SQ905C"},
      {"AJPG", "Aspeed JPEG"},
      {"AV1F", "AV1 Frame"},
      {"AVC1", "H.264 (No Start Codes)"},
      {"CPIA", "GSPCA CPiA YUV"},
      {"E625", "GSPCA ET61X251"},
      {"FWHT", "FWHT"},
      {"H263", "H.263"},
      {"H264", "H.264"},
      {"HEVC", "HEVC"},
      {"HXTL", "Hextile Compressed Format"},
      {"JL20", "GSPCA JL2005BCD"},
      {"JPGL", "JPEG Lite"},
      {"M264", "H.264 MVC"},
      {"M310", "GSPCA MR97310A"},
      {"MG2S", "MPEG-2 Parsed Slice Data"},
      {"MPEG", "MPEG-1/2/4"},
      {"MPG1", "MPEG-1 ES"},
      {"MPG2", "MPEG-2 ES"},
      {"MPG4", "MPEG-4 Part 2 ES"},
      {"MT21", "Mediatek Compressed Format"},
      {"MT2R", "Mediatek 10bit Raster Mode"},
      {"MT2T", "Mediatek 10bit Tile Mode"},
      {"O511", "GSPCA OV511"},
      {"O518", "GSPCA OV518"},
      {"P207", "GSPCA PAC207"},
      {"PJPG", "GSPCA PJPG"},
      {"PWC1", "Raw Philips Webcam Type (Old)"},
      {"PWC2", "Raw Philips Webcam Type (New)"},
      {"Q08C", "QCOM Compressed 8-bit Format"},
      {"Q10C", "QCOM Compressed 10-bit Format"},
      {"RV30", "RealVideo 8"},
      {"RV40", "RealVideo 9 & 10"},
      {"S264", "H.264 Parsed Slice Data"},
      {"S265", "HEVC Parsed Slice Data"},
      {"S401", "GSPCA SE401"},
      {"S561", "GSPCA SPCA561"},
      {"S5CI", "S5C73MX interleaved UYVY/JPEG"},
      {"S910", "GSPCA SN9C10X"},
      {"SFWH", "FWHT Stateless"},
      {"SONX", "GSPCA SN9C2028"},
      {"SPK0", "Sorenson Spark"},
      {"VC1G", "VC-1 (SMPTE 412M Annex G)"},
      {"VC1L", "VC-1 (SMPTE 412M Annex L)"},
      {"VP80", "VP8"},
      {"VP8F", "VP8 Frame"},
      {"VP90", "VP9"},
      {"VP9F", "VP9 Frame"},
      {"WNVA", "WNVA"},
      {"XVID", "Xvid"},
      {"dvsd", "1394"},
  };
  for (const auto& [fourcc, description] : kRows) {
    PixelFormat& format = Add(table, fourcc, description, Packing::kCompressed, {});
    format.drawn = false;
    if (format.name == "S5CI") format.exact_codes = "S5C_";
  }
  // PiSP's take a byte a pixel, in lines.
  constexpr std::array<const char*, 3> kOrders[] = {{"R", "RGRG/GBGB", "SRGGB16_"},
                                                    {"G", "GRGR/BGBG", "SGRBG16_"},
                                                    {"g", "GBGB/RGRG", "SGBRG16_"},
                                                    {"B", "BGBG/GRGR", "SBGGR16_"},
                                                    {"M", "monochrome", "Y16_"}};
  for (const int mode : {1, 2}) {
    for (const auto& [letter, lines, codes] : kOrders) {
      const std::string fourcc = absl::StrCat("PC", mode, letter);
      const std::string description = absl::StrCat("PiSP 8b ", lines, " mode", mode, " compr");
      PixelFormat& format =
          AddBitFields(table, {fourcc.c_str(), description.c_str(), "Y8", "", codes}, {});
      format.packing = Packing::kCompressed;
      format.drawn = false;
    }
  }
}

}  // namespace

std::span<const PixelFormat> NamedFormats() {
  static const Table* const kTable = [] {
    auto* table = new Table;
    for (const auto add :
         {AddYuv, AddRgb, AddGrey, AddBayer, AddJpeg, AddMetadata, AddIpu3, AddPackedFullYuv,
          AddMoreYuv, AddMoreRgb, AddMoreGrey, AddUndrawn, AddCompressed})
      add(*table);
    return table;
  }();
  return *kTable;
}

}  // namespace v4l2emu::pixels
