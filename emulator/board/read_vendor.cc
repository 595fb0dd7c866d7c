#include "emulator/board/read_vendor.h"

#include <algorithm>
#include <optional>
#include <string>

#include "emulator/board/text.h"
#include "emulator/pixels/bit_fields.h"

namespace v4l2emu::board {
namespace {

constexpr size_t kMaxVendorItems = 64;
constexpr uint32_t kMaxChromaLines = 4;

std::optional<uint32_t> ReadFourcc(const Field& field) {
  std::optional<std::string> text = field.Text(4);
  if (!text) return std::nullopt;
  if (text->empty() || (*text)[0] == ' ' || text->find('/') != std::string::npos ||
      !std::ranges::all_of(*text, [](char c) { return c >= ' ' && c <= '~'; })) {
    field.Fault("%s is not a fourcc like \"NV15\"", Quoted(*text));
    return std::nullopt;
  }
  text->resize(4, ' ');
  return v4l2_fourcc((*text)[0], (*text)[1], (*text)[2], (*text)[3]);
}

bool ReadLayout(const Field& field, uint32_t code, pixels::PixelFormat& format) {
  const std::optional<std::string> layout = field["layout"].Text();
  if (!layout) return false;
  format.samples = abi::TraitsOf(abi::DrawnCode(field.vendor_codes(), code));
  if (format.samples.family == abi::CodeFamily::kOther ||
      format.samples.family == abi::CodeFamily::kMetadata) {
    field["code"].Fault("a layout needs an RGB, YUV or raw code");
    return false;
  }
  format.big_endian = field["big_endian"].Flag();
  format.group.height = field["chroma_lines"].Unsigned(1, 1, kMaxChromaLines);
  if (const absl::Status status = pixels::SetBitFields(*layout, format); !status.ok()) {
    field["layout"].Fault("%s", status.message());
    return false;
  }
  const uint32_t planes = format.fields.back().plane + 1;
  if (planes == 1) field.Forbid({"chroma_lines", "separate_planes"}, "with one plane");
  if (field["separate_planes"].Flag()) format.memory_planes = planes;
  return true;
}

std::optional<pixels::PixelFormat> ReadVendorFormat(const Field& field) {
  const std::optional<uint32_t> fourcc = ReadFourcc(field.Require("fourcc"));
  field.Require("code");
  const std::vector<uint32_t> codes = field.Codes("code");
  if (!fourcc || codes.empty()) return std::nullopt;
  const pixels::PixelFormat* known = pixels::FindPixelFormat(*fourcc);
  pixels::PixelFormat format = {.fourcc = *fourcc, .name = abi::FourccName(*fourcc)};
  if (known != nullptr && !field["layout"]) {
    field.Forbid({"big_endian", "chroma_lines", "separate_planes"}, "without a layout");
    format = *known;
  } else if (!field.Require("layout") || !ReadLayout(field, codes[0], format)) {
    return std::nullopt;
  }
  format.declared_codes = codes;
  format.description = field["description"]
                           .Text(sizeof(v4l2_fmtdesc::description) - 1)
                           .value_or(known != nullptr ? known->description : format.name);
  return format;
}

}  // namespace

abi::VendorCodes ReadVendorCodes(const Field& board) {
  abi::VendorCodes codes;
  for (const Field& item : board.All("vendor_code", kMaxVendorItems)) {
    const uint32_t value = item.Require("value").Unsigned(0, 1);
    const std::optional<uint32_t> like =
        item.Require("like").Name(abi::kBusCodes, "media bus code");
    if (value == 0 || !like) continue;
    if (abi::kBusCodes.Has(value)) {
      item["value"].Fault("this is Linux's %s", abi::kBusCodes.NameOf(value));
    } else if (!codes.emplace(value, *like).second) {
      item["value"].Fault("the board already has this code");
    }
  }
  return codes;
}

std::vector<std::shared_ptr<const pixels::PixelFormat>> ReadVendorFormats(const Field& video) {
  std::vector<std::shared_ptr<const pixels::PixelFormat>> formats;
  for (const Field& item : video.All("vendor_format", kMaxVendorItems)) {
    std::optional<pixels::PixelFormat> format = ReadVendorFormat(item);
    if (!format) continue;
    if (std::ranges::count(formats, format->fourcc, &pixels::PixelFormat::fourcc) != 0) {
      item["fourcc"].Fault("the node already has this format");
    }
    formats.push_back(std::make_shared<const pixels::PixelFormat>(*std::move(format)));
  }
  return formats;
}

}  // namespace v4l2emu::board
