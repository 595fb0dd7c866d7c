#include <linux/media.h>

#include <algorithm>

#include "emulator/board/limits.h"
#include "emulator/board/notation.h"
#include "emulator/board/read.h"
#include "emulator/board/read_adjustments.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {
namespace {

enum Mismatch : uint32_t { kSize, kCode, kField };
constexpr abi::Named kMismatches[] = {{"size", kSize}, {"code", kCode}, {"field", kField}};

constexpr uint32_t kOwnFlags = MEDIA_PAD_FL_SINK | MEDIA_PAD_FL_SOURCE | MEDIA_PAD_FL_MUST_CONNECT;

Field SettingsOf(const Field& pad) { return pad["sink"] ? pad["sink"] : pad["source"]; }
size_t CountOf(const Field& pad) { return pad["count"].Unsigned(1, 1, kMaxPads); }

void ForbidMisplaced(const Field& field, const Pad& pad, const Entity& entity) {
  if (entity.video) {
    field.AllowOnly(
        {"must_connect", "unlinked_error", "flags", "accept_mismatch", "mismatch_error"},
        "on a video node's pad; see `capture` and `output`");
  } else if (!pad.has_format) {
    field.AllowOnly({"no_format", "must_connect", "unlinked_error", "flags"},
                    "on a pad with no format");
  } else if (pad.sink) {
    field.Forbid({"scale", "trim", "convert", "input", "independent"}, "on a sink pad");
  } else {
    field.Forbid({"compose"}, "on a source pad; compose on the sink, or see `scale`");
  }
  if (!pad.sink) field.Forbid({"accept_mismatch", "mismatch_error"}, "on a source pad");
}

void ReadDefaultFormat(const Field& field, Pad& pad) {
  pad.format.field = pad.fields.empty() ? uint32_t{V4L2_FIELD_NONE} : pad.fields[0];
  pad.format.size = geometry::LegalSize(kDefaultSize, pad.size, pad.discrete_sizes);
  const std::optional<abi::Format> format = field.AsFormat(pad.format.field);
  if (!format) return;
  pad.format = *format;
  if (!pad.codes.empty() && !Contains(pad.codes, format->code)) {
    field.Fault("the default code %s is not among the pad's codes",
                abi::kBusCodes.NameOf(format->code));
  }
  if (pad.fields.empty() ? format->field == V4L2_FIELD_ANY : !Contains(pad.fields, format->field)) {
    field.Fault("the default field order, %s, is not among the pad's `field`s",
                abi::kFields.NameOf(format->field));
  }
  CheckLegalSize(field, format->size, pad.size, pad.discrete_sizes);
}

bool IsAny(const Field& field, std::string_view list) {
  return field.All(list).size() == 1 && Lower(field[list].Text().value_or("")) == "any";
}

std::vector<uint32_t> CodesOrAll(const Field& field, std::string_view list) {
  if (!IsAny(field, list)) return field.Codes(list);
  std::vector<uint32_t> codes;
  for (const abi::Named& code : abi::kBusCodes.entries()) codes.push_back(code.value);
  for (const auto& [code, like] : field.vendor_codes()) codes.push_back(code);
  return codes;
}

void ReadFixedSelection(const Field& field, Pad& pad) {
  const std::optional<std::string> text = field.Text();
  if (!text) return;
  const size_t colon = text->find(':');
  const absl::StatusOr<uint32_t> target =
      ParseName(text->substr(0, colon), abi::kSelectionTargets, "selection target");
  const std::optional<Rect> rect = ParseRect(text->substr(colon + 1));
  if (!rect) return field.Fault("%s is not like \"crop.bounds:(0,0)/640x480\"", Quoted(*text));
  if (!target.ok()) return field.Fault("%s", target.status().message());
  if (!pad.fixed_selections.emplace(*target, *rect).second ||
      (*target == V4L2_SEL_TGT_CROP && pad.crop) ||
      (*target == V4L2_SEL_TGT_COMPOSE && pad.compose)) {
    field.Fault("the pad already has this target");
  }
}

void ReadColorspace(const Field& field, Pad& pad) {
  const std::optional<std::string> text = field.Text();
  if (!text) return;
  const size_t space = text->find(' ');
  const absl::StatusOr<uint32_t> code =
      space == std::string::npos ? 0U : ParseCode(text->substr(0, space));
  const absl::StatusOr<uint32_t> colorspace =
      ParseName(text->substr(space + 1), abi::kColorspaces, "colorspace");
  if (!code.ok()) return field.Fault("%s", code.status().message());
  if (!colorspace.ok()) return field.Fault("%s", colorspace.status().message());
  pad.colorspaces[*code] = *colorspace;
}

void ReadReports(const Field& field, Pad& pad) {
  for (const Field& item : field.All("fixed_selection")) ReadFixedSelection(item, pad);
  for (const Field& item : field.All("colorspace")) ReadColorspace(item, pad);
  pad.listed_codes = field.Codes("listed_code");
  field["listed_size"].Forbid({"align"}, "in listed_size");
  if (field["listed_size"]) pad.listed_size = ReadSizeLimits(field["listed_size"]);
}

void ReadSink(const Field& field, Pad& pad) {
  const std::vector<uint32_t> accepted =
      field.Names("accept_mismatch", abi::Names(kMismatches), "mismatch");
  pad.accepts_other_size = Contains(accepted, kSize);
  pad.accepts_other_code = Contains(accepted, kCode);
  pad.accepts_other_field = Contains(accepted, kField);
  pad.compose = ReadCompose(field["compose"]);
  if (!pad.compose) return;
  if (!field["compose"]["canvas"]) field["compose"].Forbid({"offset_align"}, "without a canvas");
  geometry::Limits limits = pad.compose->limits;
  limits.max = Smaller(limits.max, pad.compose->canvas.value_or(limits.max));
  CheckRatios(field["compose"], limits, pad.crop ? pad.crop->limits.min : pad.size.min,
              pad.size.max);
}

void ReadSource(const Field& field, Pad& pad) {
  pad.independent = field["independent"].Flag();
  pad.trim = field["trim"].AsSize(0).value_or(Size{});
  pad.scales = static_cast<bool>(field["scale"]);
  ReadRatios(field["scale"], pad.size);
  for (const Field& item : field.All("convert")) {
    item.Require("from");
    item.Require("to");
    const Conversion conversion = {CodesOrAll(item, "from"), CodesOrAll(item, "to")};
    if (!conversion.to.empty()) pad.conversions.push_back(conversion);
  }
}

Pad ReadPad(const Field& field, bool sink, const Entity& entity) {
  Pad pad = {.sink = sink, .flags = field["flags"].Unsigned(0)};
  if ((pad.flags & kOwnFlags) != 0) {
    field["flags"].Fault("bits 0 to 2 are set by `sink`, `source` and `must_connect`");
  }
  pad.flags |= sink ? MEDIA_PAD_FL_SINK : MEDIA_PAD_FL_SOURCE;
  if (field["must_connect"].Flag(entity.video.has_value())) pad.flags |= MEDIA_PAD_FL_MUST_CONNECT;
  pad.has_format = !field["no_format"].Flag();
  ForbidMisplaced(field, pad, entity);

  if (!IsAny(field, "code")) pad.codes = field.Codes("code");
  ReadSizes(field, pad.size, pad.discrete_sizes);
  pad.fields = field.Names("field", abi::kFields, "field order");
  pad.intervals = field.Intervals("fps");
  // A source crops from an earlier stage, which may be larger than its own format.
  pad.crop = ReadCrop(field["crop"], sink ? pad.size.max : geometry::Limits().max);
  ReadDefaultFormat(field["format"], pad);
  if (sink) {
    ReadSink(field, pad);
  } else {
    ReadSource(field, pad);
  }
  ReadReports(field, pad);
  ReadAdjustments(field, pad);
  if (entity.generates())
    field.Forbid({"adjust_format", "adjust_crop", "adjust_compose", "opaque"},
                 "in a sensor or a bridge");
  return pad;
}

// The least and greatest size of a sink's last stage.
std::pair<Size, Size> OutputRange(const Pad& sink) {
  Size least = sink.size.min;
  Size greatest = sink.size.max;
  if (sink.crop) least = Smaller(least, sink.crop->limits.min);
  if (sink.crop && sink.crop->bounds) greatest = sink.crop->bounds->size();
  if (sink.compose) {
    const geometry::Limits& limits = sink.compose->limits;
    least = sink.compose->canvas.value_or(geometry::ClosestSize({}, limits, least));
    greatest = sink.compose->canvas.value_or(sink.compose->limits.max);
  }
  return {least, greatest};
}

void CheckAgainstInput(const Field& field, const Pad& source, const Pad& sink, uint32_t index) {
  auto [least, greatest] = OutputRange(sink);
  if (source.crop) {
    if (!source.crop->bounds && !geometry::Solvable({source.crop->limits, Rect::Of(greatest)})) {
      field["crop"].Fault("nothing can meet these limits: pad %d gives at most %s", index,
                          ToString(greatest));
    }
  }
  if (source.trim.width >= least.width || source.trim.height >= least.height) {
    field["trim"].Fault(
        "a trim of %s leaves nothing of the least size, %s; raise `min` on pad %d "
        "and on each crop and compose between",
        ToString(source.trim), ToString(least), index);
  }
  if (source.crop) least = Smaller(least, source.crop->limits.min);
  if (source.scales) {
    CheckRatios(field["scale"], source.size, least, greatest);
  } else if (!geometry::Solvable({source.size, Rect::Of(greatest)})) {
    field["size"].Fault("nothing can meet these limits: pad %d gives at most %s", index,
                        ToString(greatest));
  }
}

std::vector<uint32_t> ReadInputs(const Field& field, const std::vector<Pad>& pads) {
  std::vector<uint32_t> inputs = field.Distinct("input", [&](const Field& item) {
    const uint32_t index = item.Unsigned(0);
    if (index < pads.size() && pads[index].sink) return std::optional(index);
    item.Fault("the entity has no sink pad %d", index);
    return std::optional<uint32_t>();
  });
  if (inputs.empty()) {
    for (uint32_t i = 0; i < pads.size(); ++i) {
      if (pads[i].sink) inputs.push_back(i);
    }
  }
  std::stable_partition(inputs.begin(), inputs.end(),
                        [&](uint32_t index) { return pads[index].has_format; });
  return inputs;
}

void ConnectSource(const Field& field, Pad& source, const std::vector<Pad>& pads,
                   const Entity& entity) {
  source.inputs = ReadInputs(field, pads);
  // Such a sensor's format follows its crop of the pixel array.
  if (entity.sensor && entity.sensor->has_selections && source.crop && source.inputs.empty()) {
    if (!source.independent) return;
    source.crop->bounds = source.crop->bounds.value_or(entity.sensor->active_area);
  }
  source.independent |=
      entity.generates() || source.inputs.empty() || !pads[source.inputs[0]].has_format;
  if (source.independent) {
    field.Forbid({"scale", "trim", "convert"}, "on a source that follows no sink");
    return;
  }
  if (IsAny(field, "code")) source.codes = CodesOrAll(field, "code");
  field.Forbid({"format"}, "on a source that follows a sink; see `independent` and `start`");
  field.Forbid({"field"}, "on a source that follows a sink; limit the sink");
  if (!source.scales || field["scale"]["factor"] || field["scale"]["max_downscale"] ||
      field["scale"]["max_upscale"]) {
    field.Forbid({"discrete_size"}, "on a source that follows a sink, unless it scales freely");
  }
  if (source.crop && !source.scales)
    field.Forbid({"size"}, "beside crop without scale; limit the crop");
  for (const uint32_t input : source.inputs) {
    if (pads[input].has_format) CheckAgainstInput(field, source, pads[input], input);
  }
}

void CheckCanvas(const Field& entity, const std::vector<Pad>& pads) {
  std::optional<Size> canvas;
  for (size_t i = 0; i < pads.size(); ++i) {
    const std::optional<Size> own = pads[i].compose ? pads[i].compose->canvas : std::nullopt;
    if (canvas && own && *own != *canvas) {
      PadSettings(entity, i)["compose"]["canvas"].Fault(
          "an entity has one canvas, and an earlier pad makes it %s", ToString(*canvas));
    }
    if (!canvas) canvas = own;
  }
}

}  // namespace

Field PadSettings(const Field& entity, size_t pad) {
  for (const Field& item : entity.All("pad")) {
    if (pad < CountOf(item)) return SettingsOf(item);
    pad -= CountOf(item);
  }
  return SettingsOf(entity);
}

std::vector<Pad> ReadPads(const Field& field, const Entity& entity) {
  std::vector<Pad> pads;
  for (const Field& item : field.All("pad")) {
    if (pads.size() + CountOf(item) > kMaxPads) {
      item.Fault("more than the limit of %d pads", kMaxPads);
      break;
    }
    item.Forbid({"number"}, "without a part or a base board's entity");
    if (!SettingsOf(item)) item.Fault("a pad needs `sink {}` or `source {}`");
    pads.insert(pads.end(), CountOf(item),
                ReadPad(SettingsOf(item), static_cast<bool>(item["sink"]), entity));
  }
  const Field none = PadSettings(field, pads.size());
  if (pads.empty() && (entity.generates() || entity.video)) {
    pads.push_back(ReadPad(none, entity.video && !entity.video->output, entity));
  }
  for (size_t i = 0; i < pads.size(); ++i) {
    if (pads[i].sink) continue;
    ConnectSource(PadSettings(field, i), pads[i], pads, entity);
    if (field["routing"]) PadSettings(field, i).Forbid({"input"}, "in an entity with routing");
  }
  CheckCanvas(field, pads);
  return pads;
}

}  // namespace v4l2emu::board
