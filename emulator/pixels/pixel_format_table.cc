// Every pixel format that can be drawn. The descriptions are the ones that Linux 6.12 reports.
#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::pixels {
namespace {

using abi::CodeFamily;
using Table = std::vector<PixelFormat>;

PixelFormat& Add(Table& table, std::string_view fourcc, std::string description, Packing packing,
                 abi::CodeTraits samples) {
  PixelFormat& format = table.emplace_back();
  for (size_t i = 0; i < 4; ++i) format.fourcc |= static_cast<uint32_t>(fourcc[i]) << (8 * i);
  format.name = fourcc.substr(0, fourcc.find(' '));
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
    format.memory_planes = row.memory_planes;
    if (row.group.height == 2) format.exact_codes = "UYYVYY8_ YUYV8_1_5 UYVY8_1_5";
    // DMA engines split a 4:2:2 bus into planes, and drop every other line of chroma for 4:2:0.
    format.other_codes = "YUYV8_ UYVY8_ YVYU8_ VYUY8_";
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

}  // namespace

std::span<const PixelFormat> PixelFormats() {
  static const Table* const kTable = [] {
    auto* table = new Table;
    for (const auto add : {AddYuv, AddRgb, AddGrey, AddBayer, AddJpeg, AddMetadata}) add(*table);
    return table;
  }();
  return *kTable;
}

}  // namespace v4l2emu::pixels
