#include "emulator/board/read_adjustments.h"

#include <linux/media-bus-format.h>
#include <linux/v4l2-subdev.h>

#include "emulator/board/adjustments.h"

namespace v4l2emu::board {
namespace {

constexpr abi::Named kCscParts[] = {{"colorspace", V4L2_SUBDEV_MBUS_CODE_CSC_COLORSPACE},
                                    {"xfer", V4L2_SUBDEV_MBUS_CODE_CSC_XFER_FUNC},
                                    {"ycbcr", V4L2_SUBDEV_MBUS_CODE_CSC_YCBCR_ENC},
                                    {"quantization", V4L2_SUBDEV_MBUS_CODE_CSC_QUANTIZATION}};

std::vector<Definition> ReadFormulasOf(const Field& field, std::span<const char* const> parts,
                                       const Values& known) {
  std::vector<std::string> names;
  for (const auto& [name, value] : known) names.push_back(name);
  std::vector<Definition> formulas;
  for (const char* part : parts) {
    const std::optional<std::string> text = field[part].Text();
    if (!text) continue;
    if (absl::StatusOr<Formula> formula = Formula::Parse(*text, names); formula.ok()) {
      formulas.push_back({part, *std::move(formula)});
    } else {
      field[part].Fault("in the formula %s: %s", Quoted(*text), formula.status().message());
    }
  }
  return formulas;
}

std::vector<Definition> ReadRectFormulas(const Field& field) {
  return field ? ReadFormulasOf(field, kAdjustableInRect, RectValues({}, {}))
               : std::vector<Definition>();
}

}  // namespace

std::vector<Definition> ReadFormatFormulas(const Field& field) {
  return field ? ReadFormulasOf(field, kAdjustableInFormat, FormatValues({}, {}))
               : std::vector<Definition>();
}

void ReadAdjustments(const Field& field, Pad& pad) {
  if (!pad.crop) field.Forbid({"adjust_crop"}, "without crop");
  if (!pad.compose) field.Forbid({"adjust_compose"}, "without compose");
  if (pad.sink) field.Forbid({"csc"}, "on a sink pad");
  if (pad.sink) field["crop"].Forbid({"within_sink_crop"}, "on a sink pad");
  pad.adjust_format = ReadFormatFormulas(field["adjust_format"]);
  pad.adjust_crop = ReadRectFormulas(field["adjust_crop"]);
  pad.adjust_compose = ReadRectFormulas(field["adjust_compose"]);
  for (const uint32_t flag : field.Names("csc", abi::Names(kCscParts), "part of the colorimetry"))
    pad.csc |= flag;

  pad.opaque = field["opaque"].Flag();
  if (!pad.opaque) return;
  field.AllowOnly({"opaque", "must_connect", "unlinked_error", "flags"}, "on an opaque pad");
  pad.format = {MEDIA_BUS_FMT_METADATA_FIXED};
  pad.codes = {pad.format.code};
  pad.independent = !pad.sink;
}

}  // namespace v4l2emu::board
