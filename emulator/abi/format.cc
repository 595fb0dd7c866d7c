#include "emulator/abi/format.h"

#include <ostream>

#include "absl/strings/str_cat.h"
#include "emulator/abi/bus_code.h"
#include "emulator/abi/names.h"

namespace v4l2emu::abi {
namespace {

std::string CodeAndSize(const Format& format) {
  return absl::StrCat(format.code == 0 ? "unknown" : kBusCodes.NameOf(format.code), "/",
                      ToString(format.size));
}

// media-ctl leaves out a key whose value is 0.
std::string Key(const char* key, const Names& names, uint32_t value) {
  return value == 0 ? "" : absl::StrCat(" ", key, ":", names.NameOf(value));
}

}  // namespace

Colorimetry DefaultColorimetry(uint32_t code) {
  switch (TraitsOf(code).family) {
    case CodeFamily::kBayer:
      return {.colorspace = V4L2_COLORSPACE_RAW};
    case CodeFamily::kMetadata:
      return {};
    default:
      return {.colorspace = V4L2_COLORSPACE_SRGB};
  }
}

Colorimetry ColorimetryFor(uint32_t code, const Format& format) {
  return TraitsOf(code).family == TraitsOf(format.code).family ? format.colorimetry
                                                               : DefaultColorimetry(code);
}

Colorimetry Sanitized(const Colorimetry& request, const Colorimetry& fallback) {
  if (request.colorspace == V4L2_COLORSPACE_DEFAULT || !kColorspaces.Has(request.colorspace)) {
    return fallback;
  }
  const auto known = [](const Names& names, uint32_t value) {
    return names.Has(value) ? value : 0;
  };
  return {request.colorspace, known(kTransferFunctions, request.transfer),
          known(kEncodings, request.encoding), known(kQuantizations, request.quantization)};
}

Format FromKernel(const v4l2_mbus_framefmt& format) {
  return {format.code,
          {format.width, format.height},
          format.field,
          {format.colorspace, format.xfer_func, format.ycbcr_enc, format.quantization},
          format.flags};
}

v4l2_mbus_framefmt ToKernel(const Format& format) {
  v4l2_mbus_framefmt result = {};
  result.width = format.size.width;
  result.height = format.size.height;
  result.code = format.code;
  result.field = format.field;
  result.colorspace = format.colorimetry.colorspace;
  result.ycbcr_enc = static_cast<uint16_t>(format.colorimetry.encoding);
  result.quantization = static_cast<uint16_t>(format.colorimetry.quantization);
  result.xfer_func = static_cast<uint16_t>(format.colorimetry.transfer);
  result.flags = static_cast<uint16_t>(format.flags);
  return result;
}

std::string FourccName(uint32_t fourcc) {
  constexpr uint32_t kBigEndian = 1U << 31;
  std::string name;
  for (int shift = 0; shift < 32; shift += 8) {
    const auto c = static_cast<char>((fourcc & ~kBigEndian) >> shift);
    name += c >= ' ' && c <= '~' ? c : '?';
  }
  return name.erase(name.find_last_not_of(' ') + 1) + ((fourcc & kBigEndian) != 0 ? "-BE" : "");
}

std::string Brief(const Format& format) {
  if (format.field == V4L2_FIELD_NONE) return CodeAndSize(format);
  return absl::StrCat(CodeAndSize(format), " field:", kFields.NameOf(format.field));
}

std::string Full(const Format& format) {
  const Colorimetry& c = format.colorimetry;
  return absl::StrCat(
      CodeAndSize(format), " field:", kFields.NameOf(format.field),
      Key("colorspace", kColorspaces, c.colorspace), Key("xfer", kTransferFunctions, c.transfer),
      Key("ycbcr", kEncodings, c.encoding), Key("quantization", kQuantizations, c.quantization));
}

std::ostream& operator<<(std::ostream& out, const Format& format) { return out << Full(format); }

}  // namespace v4l2emu::abi
