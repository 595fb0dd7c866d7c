#include <linux/media.h>

#include <algorithm>

#include "emulator/abi/bus_code.h"
#include "emulator/abi/timings.h"
#include "emulator/board/limits.h"
#include "emulator/board/notation.h"
#include "emulator/board/read.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {
namespace {

enum FormatPart : uint32_t { kColorimetryPart, kFieldPart, kFlagsPart, kEveryPart };
constexpr abi::Named kFormatParts[] = {{"colorimetry", kColorimetryPart},
                                       {"field", kFieldPart},
                                       {"flags", kFlagsPart},
                                       {"everything", kEveryPart}};

Unchecked ReadUnchecked(const Field& field) {
  const std::vector<uint32_t> parts =
      field.Names("unchecked", abi::Names(kFormatParts), "part of a format");
  if (Contains(parts, kEveryPart)) return {true, true, true, true};
  return {Contains(parts, kColorimetryPart), Contains(parts, kFieldPart),
          Contains(parts, kFlagsPart)};
}

template <class Predicate>
bool AnyPad(const Entity& entity, const Predicate& predicate) {
  return std::any_of(entity.pads.begin(), entity.pads.end(), predicate);
}

uint32_t DefaultFunction(const Field& field, const Entity& entity) {
  if (entity.video) return MEDIA_ENT_F_IO_V4L;
  if (entity.sensor) return MEDIA_ENT_F_CAM_SENSOR;
  if (entity.hdmi) return MEDIA_ENT_F_DV_DECODER;
  if (entity.analog) return MEDIA_ENT_F_ATV_DECODER;
  if (field["lens"]) return MEDIA_ENT_F_LENS;
  if (field["flash"]) return MEDIA_ENT_F_FLASH;
  if (entity.mux) return MEDIA_ENT_F_VID_MUX;
  if (AnyPad(entity, [](const Pad& pad) { return pad.compose && pad.compose->canvas; })) {
    return MEDIA_ENT_F_PROC_VIDEO_COMPOSER;
  }
  if (AnyPad(entity, [](const Pad& pad) { return pad.compose || pad.scales; })) {
    return MEDIA_ENT_F_PROC_VIDEO_SCALER;
  }
  if (AnyPad(entity, [](const Pad& pad) { return !pad.conversions.empty(); })) {
    return MEDIA_ENT_F_PROC_VIDEO_PIXEL_ENC_CONV;
  }
  return entity.routing ? MEDIA_ENT_F_VID_IF_BRIDGE : MEDIA_ENT_F_PROC_VIDEO_PIXEL_FORMATTER;
}

uint32_t ReadFunction(const Field& field, const Entity& entity) {
  const Field function = field["function"];
  if (const std::optional<uint32_t> number = ParseNumber(function.Text().value_or(""))) {
    return *number;
  }
  return function.Name(abi::kEntityFunctions, "function").value_or(DefaultFunction(field, entity));
}

void ReadNode(const Field& field, Entity& entity) {
  const std::optional<std::string> text = field.Text();
  if (!text) return;
  if (Lower(*text) == "none" && !entity.video) {
    entity.has_node = false;
    return;
  }
  const std::string prefix = entity.video ? "video" : "v4l-subdev";
  std::string_view rest = *text;
  Consume(rest, "/dev/");
  const std::optional<uint32_t> number = Consume(rest, prefix) ? ParseNumber(rest) : std::nullopt;
  if (!number || *number > kMaxNodeNumber) {
    return field.Fault("this entity's node is from \"%s0\" to \"%s%d\"%s", prefix, prefix,
                       kMaxNodeNumber, entity.video ? "" : ", or \"none\"");
  }
  entity.node = prefix + std::to_string(*number);
}

void ReadKind(const Field& field, Entity& entity) {
  if (field["sensor"]) entity.sensor = ReadSensor(field, entity.controls);
  if (field["hdmi"]) entity.hdmi = ReadHdmi(field["hdmi"]);
  if (field["analog"]) entity.analog = ReadAnalog(field["analog"]);
  if (field["capture"]) entity.video = ReadVideo(field["capture"], entity.name);
  if (field["output"]) entity.video = ReadVideo(field["output"], entity.name);

  if (entity.video) {
    field.Forbid({"read_only", "routing", "mux", "start", "ancillary"}, "in a video node");
  } else if (field["lens"] || field["flash"]) {
    field.Forbid({"pad", "routing", "mux", "frame_sync", "ancillary"}, "in a lens or a flash");
  } else if (entity.generates()) {
    field.Forbid({"mux"}, "in a sensor or a bridge");
  } else if (field["routing"]) {
    field.Forbid({"mux"}, "beside routing, which chooses the inputs");
  }
  if (!entity.generates()) field.Forbid({"scene"}, "outside a sensor or a bridge");
}

void CheckVideoPad(const Field& field, bool output, std::vector<Pad>& pads) {
  if (field[output ? "output" : "capture"]["no_pad"].Flag()) {
    field.Forbid({"pad"}, "beside no_pad");
    pads.clear();
  } else if (pads.size() != 1 || pads[0].sink == output) {
    field["pad"].Fault("this video node has exactly one pad, a %s", output ? "source" : "sink");
  }
}

// Fills in the pad on which a sensor or bridge sends its pictures.
void ShapeImagePad(const Field& field, const Entity& entity, Pad& pad) {
  if (!pad.has_format) field["no_format"].Fault("a sensor's or bridge's first source has a format");
  if (entity.sensor) {
    if (entity.sensor->modes.empty()) return;
    field.AllowOnly({"must_connect", "unlinked_error", "flags", "fixed_selection", "listed_code",
                     "listed_size"},
                    "on the pad that a sensor's modes describe");
    pad.format = entity.sensor->InitialMode()->format;
    return;
  }
  field.Forbid({"size", "discrete_size", "fps"}, "on a bridge's source, which follows its input");
  if (field["format"]) return;
  if (entity.hdmi) {
    if (pad.codes.empty()) pad.codes = {MEDIA_BUS_FMT_RGB888_1X24, MEDIA_BUS_FMT_UYVY8_1X16};
    pad.format.size = {entity.hdmi->timings.bt.width, entity.hdmi->timings.bt.height};
  } else if (entity.analog) {
    if (pad.codes.empty()) pad.codes = {MEDIA_BUS_FMT_UYVY8_2X8};
    pad.format = {pad.codes[0],
                  abi::AnalogFrameSize(entity.analog->standard),
                  pad.fields.empty() ? uint32_t{V4L2_FIELD_INTERLACED} : pad.fields[0],
                  {.colorspace = V4L2_COLORSPACE_SMPTE170M}};
  }
}

void AddEmbeddedData(const Field& field, const Sensor& sensor, Entity& entity) {
  field.Forbid({"routing"}, "beside embedded_lines, which gives the routes");
  if (entity.pads.size() != 1)
    field["pad"].Fault("a sensor with embedded_lines has one source pad");
  const abi::Format image = sensor.InitialMode()->format;
  const abi::Format data = {abi::MetadataCodeFor(image.code),
                            {image.size.width, sensor.embedded_lines}};
  entity.pads[0].inputs = {1, 2};
  for (const abi::Format& format : {image, data}) {
    entity.pads.push_back({.sink = true, .flags = MEDIA_PAD_FL_SINK, .format = format});
  }
  entity.routing =
      Routing{.routes = {{{1, 0}, {0, 0}, true, true}, {{2, 0}, {0, 1}}}, .only_listed = true};
}

void CheckPads(const Field& field, Entity& entity) {
  if (entity.video) return CheckVideoPad(field, entity.video->output, entity.pads);
  const auto source = std::find_if(entity.pads.begin(), entity.pads.end(),
                                   [](const Pad& pad) { return !pad.sink; });
  const bool has_source = source != entity.pads.end();
  if (entity.generates()) {
    if (!has_source) return field["pad"].Fault("a sensor or a bridge needs a source pad");
    const auto index = static_cast<size_t>(source - entity.pads.begin());
    return ShapeImagePad(PadSettings(field, index), entity, *source);
  }
  if (has_source && AnyPad(entity, [](const Pad& pad) { return pad.sink; })) return;
  field.Forbid({"mux", "routing"}, "without both a sink pad and a source pad");
}

}  // namespace

Entity ReadEntity(const Field& field) {
  Entity entity = {.name = field.Require("name").Text(kMaxEntityName).value_or("?"),
                   .flags = field["flags"].Unsigned(0),
                   .read_only = field["read_only"].Flag(),
                   .mux = field["mux"].Flag(),
                   .frame_sync = field["frame_sync"].Flag(),
                   .falls_back_to_first = field["falls_back_to_first"].Flag(),
                   .event_ioctls = field["event_ioctls"].Flag(),
                   .unchecked = ReadUnchecked(field)};
  if (entity.name.empty()) field["name"].Fault("the name is empty");
  // Its part could not be read, and without that the other fields would seem wrong.
  if (field["part"]) return entity;
  field.Forbid({"remove"}, "without a part or a base board's entity");
  entity.controls = ReadControls(field);
  entity.scene = field["scene"].Text().value_or(entity.scene);
  ReadKind(field, entity);
  ReadNode(field["node"], entity);
  entity.pads = ReadPads(field, entity);
  CheckPads(field, entity);
  entity.routing = ReadRouting(field["routing"], entity);
  if (entity.sensor && entity.sensor->embedded_lines != 0 && !entity.sensor->modes.empty()) {
    AddEmbeddedData(field, *entity.sensor, entity);
  }
  ReadRefusals(field, entity);
  entity.start = ReadStart(field, entity);
  entity.function = ReadFunction(field, entity);
  return entity;
}

}  // namespace v4l2emu::board
