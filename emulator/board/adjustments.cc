#include "emulator/board/adjustments.h"

#include <algorithm>
#include <string>

#include "emulator/abi/bus_code.h"
#include "emulator/abi/names.h"

namespace v4l2emu::board {
namespace {

void AddCode(const std::string& prefix, uint32_t code, Values& values) {
  const abi::CodeTraits traits = abi::TraitsOf(code);
  values[prefix + "code"] = code;
  values[prefix + "bits"] = traits.depth;
  values[prefix + "bayer"] = traits.family == abi::CodeFamily::kBayer;
}

void AddFormat(const std::string& prefix, const abi::Format& format, Values& values) {
  AddCode(prefix, format.code, values);
  values[prefix + "width"] = format.size.width;
  values[prefix + "height"] = format.size.height;
  values[prefix + "colorspace"] = format.colorimetry.colorspace;
  values[prefix + "xfer"] = format.colorimetry.transfer;
  values[prefix + "ycbcr"] = format.colorimetry.encoding;
  values[prefix + "quantization"] = format.colorimetry.quantization;
}

void AddRect(const std::string& prefix, const Rect& rect, Values& values) {
  values[prefix + "left"] = rect.left;
  values[prefix + "top"] = rect.top;
  values[prefix + "width"] = rect.width;
  values[prefix + "height"] = rect.height;
}

uint32_t Within(int64_t value, int64_t least, int64_t most) {
  return static_cast<uint32_t>(std::clamp(value, least, most));
}

void Assign(abi::Format& format, const std::string& name, int64_t value) {
  const uint32_t number = Within(value, 0, UINT16_MAX);
  if (name == "code" && abi::kBusCodes.Has(number)) format.code = number;
  if (name == "width") format.size.width = Within(value, 1, kMaxDimension);
  if (name == "height") format.size.height = Within(value, 1, kMaxDimension);
  if (name == "colorspace") format.colorimetry.colorspace = number;
  if (name == "xfer") format.colorimetry.transfer = number;
  if (name == "ycbcr") format.colorimetry.encoding = number;
  if (name == "quantization") format.colorimetry.quantization = number;
}

void Assign(Rect& rect, const std::string& name, int64_t value) {
  if (name == "left") rect.left = static_cast<int32_t>(Within(value, 0, kMaxDimension));
  if (name == "top") rect.top = static_cast<int32_t>(Within(value, 0, kMaxDimension));
  if (name == "width") rect.width = Within(value, 1, kMaxDimension);
  if (name == "height") rect.height = Within(value, 1, kMaxDimension);
}

}  // namespace

Values FormatValues(const abi::Format& usual, const FormatChange& change) {
  const uint32_t colorspace = usual.colorimetry.colorspace;
  Values values = {
      {"power_on", change.cause == Cause::kPowerOn},
      {"request", change.cause == Cause::kRequest},
      {"new_format", change.cause == Cause::kSinkFormat},
      {"offered", change.offered},
      {"set_csc", (change.asked.flags & V4L2_MBUS_FRAMEFMT_SET_CSC) != 0},
      {"default_xfer", V4L2_MAP_XFER_FUNC_DEFAULT(colorspace)},
      {"default_ycbcr", V4L2_MAP_YCBCR_ENC_DEFAULT(colorspace)},
      {"default_quantization", V4L2_MAP_QUANTIZATION_DEFAULT(false, colorspace, 0)},
      {"COLORSPACE_RAW", V4L2_COLORSPACE_RAW},
      {"COLORSPACE_SRGB", V4L2_COLORSPACE_SRGB},
      {"YCBCR_601", V4L2_YCBCR_ENC_601},
      {"FULL_RANGE", V4L2_QUANTIZATION_FULL_RANGE},
      {"LIM_RANGE", V4L2_QUANTIZATION_LIM_RANGE},
  };
  AddFormat("", usual, values);
  AddFormat("asked_", change.asked, values);
  AddFormat("old_", change.old, values);
  AddFormat("sink_", change.sink, values);
  return values;
}

Values RectValues(const Rect& usual, const RectChange& change) {
  Values values;
  AddCode("", change.code, values);
  AddRect("", usual, values);
  AddRect("asked_", change.asked, values);
  AddRect("bounds_", change.bounds, values);
  return values;
}

abi::Format Adjusted(std::span<const Definition> formulas, abi::Format usual,
                     const FormatChange& change) {
  for (const auto& [name, formula] : formulas)
    Assign(usual, name, formula.Evaluate(FormatValues(usual, change)));
  return usual;
}

Rect Adjusted(std::span<const Definition> formulas, Rect usual, const RectChange& change) {
  for (const auto& [name, formula] : formulas)
    Assign(usual, name, formula.Evaluate(RectValues(usual, change)));
  return usual;
}

}  // namespace v4l2emu::board
