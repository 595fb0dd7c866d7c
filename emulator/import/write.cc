#include "emulator/import/write.h"

#include <linux/media.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "emulator/abi/names.h"
#include "emulator/abi/timings.h"
#include "emulator/board/limits.h"
#include "emulator/board/notation.h"
#include "emulator/board/text.h"
#include "emulator/import/draft.h"

namespace v4l2emu::importer {
namespace {

using board::Entity;

Message WriteDevice(const std::map<std::string, std::string>& device) {
  Message out("device");
  for (const std::string key :
       {"driver", "model", "serial", "bus_info", "hw_revision", "driver_version"}) {
    const auto found = device.find(key);
    if (found == device.end()) {
      out.Comment(absl::StrCat("Assumed: the default ", key, "."));
    } else if (key == "hw_revision") {
      out.Raw(key, absl::StrFormat("0x%x", board::ParseNumber(found->second).value_or(0)));
    } else if (key != "serial" || !found->second.empty()) {
      out.Text(key, found->second);
    }
  }
  return out;
}

// Its name, unless that could mean another entity.
std::string Reference(const Draft& draft, size_t index) {
  const Entity& entity = draft.entities[index].spec;
  const auto namesakes =
      std::count_if(draft.entities.begin(), draft.entities.end(),
                    [&](const DraftEntity& other) { return other.spec.name == entity.name; });
  return namesakes > 1 || entity.name.starts_with('#') ? absl::StrCat("#", entity.id) : entity.name;
}

Message WriteHdmi(const board::Hdmi& hdmi) {
  return Message("hdmi")
      .Text("signal", hdmi.signal ? abi::TimingsName(*hdmi.signal) : "none")
      .Text("timings", abi::TimingsName(hdmi.timings))
      .Text("min", ToString(hdmi.min))
      .Text("max", ToString(hdmi.max))
      .Raw("min_pixel_clock", std::to_string(hdmi.min_pixel_clock))
      .Raw("max_pixel_clock", std::to_string(hdmi.max_pixel_clock))
      .Flag("edid_loaded", hdmi.edid_loaded);
}

// Returns the function that the kind implies, if any.
uint32_t WriteKind(const Entity& entity, Message& out) {
  if (entity.video) {
    out.Add(WriteVideo(*entity.video, !entity.pads.empty()));
    return MEDIA_ENT_F_IO_V4L;
  }
  if (entity.sensor) {
    out.Add(WriteSensor(*entity.sensor));
    return MEDIA_ENT_F_CAM_SENSOR;
  }
  if (entity.hdmi) {
    out.Add(WriteHdmi(*entity.hdmi));
    return MEDIA_ENT_F_DV_DECODER;
  }
  if (entity.analog) {
    out.Add(Message("analog")
                .Text("signal",
                      abi::kAnalogStandards.NameOf(static_cast<uint32_t>(entity.analog->signal)))
                .Flag("reports_interval", entity.analog->reports_interval));
    return MEDIA_ENT_F_ATV_DECODER;
  }
  const bool lens = entity.function == MEDIA_ENT_F_LENS;
  if (!entity.pads.empty() || (!lens && entity.function != MEDIA_ENT_F_FLASH)) return 0;
  out.Add(Message(lens ? "lens" : "flash"));
  return entity.function;
}

Message WriteRouting(const board::Routing& routing) {
  Message out("routing");
  for (const board::Route& route : routing.routes) {
    out.Text(route.fixed ? "fixed_route" : "route", board::RouteText(route));
  }
  return out;
}

Message WriteStart(const board::Start& start) {
  Message out("start");
  out.Raw("pad", std::to_string(start.at.pad)).Number("stream", start.at.stream);
  if (start.format) out.Text("format", board::FormatText(*start.format));
  if (start.crop) out.Text("crop", ToString(*start.crop));
  if (start.compose) out.Text("compose", ToString(*start.compose));
  if (start.interval) out.Text("interval", ToString(*start.interval));
  return out;
}

void WriteHardware(const Entity& entity, Message& out) {
  const uint32_t implied = WriteKind(entity, out);
  if (entity.function != 0 && entity.function != implied) {
    out.Text("function", abi::kEntityFunctions.NameOf(entity.function));
  }
  if (entity.routing) out.Add(WriteRouting(*entity.routing));
  out.Flag("mux", entity.mux);
  for (const board::Pad& pad : entity.pads) out.Add(WritePad(pad, entity));
  for (const controls::Spec& control : entity.controls) out.Add(WriteControl(control));
}

Message WriteEntity(const Draft& draft, const DraftEntity& entity) {
  const Entity& spec = entity.spec;
  Message out("entity");
  out.Text("name", spec.name).Number("id", spec.id);
  if (!spec.has_node || !spec.node.empty()) out.Text("node", spec.has_node ? spec.node : "none");
  if (spec.flags != 0) out.Raw("flags", absl::StrFormat("0x%x", spec.flags));
  out.Flag("read_only", spec.read_only);
  out.List("ancillary", Each(spec.ancillary,
                             [&](size_t index) { return board::Quoted(Reference(draft, index)); }));
  for (const std::string& comment : entity.comments) out.Comment(comment);
  if (entity.part.empty()) {
    WriteHardware(spec, out);
  } else {
    out.Text("part", entity.part);
  }
  out.AddFieldsOf(entity.more);
  for (const board::Start& start : spec.start) out.Add(WriteStart(start));
  return out;
}

Message WriteLink(const Draft& draft, const board::Link& link) {
  Message out("link");
  out.Text("from", absl::StrCat(Reference(draft, link.source.entity), ":", link.source.pad));
  out.Text("to", absl::StrCat(Reference(draft, link.sink.entity), ":", link.sink.pad));
  if ((link.flags & MEDIA_LNK_FL_ENABLED) == 0) out.Raw("enabled", "false");
  return out.Flag("immutable", (link.flags & MEDIA_LNK_FL_IMMUTABLE) != 0)
      .Flag("dynamic", (link.flags & MEDIA_LNK_FL_DYNAMIC) != 0);
}

}  // namespace

std::string Write(const Draft& draft) {
  Message out("");
  for (const std::string& comment : draft.comments) out.Comment(comment);
  if (!draft.notes.empty()) out.Comment("").Comment("Not as in the original:");
  for (const std::string& note : draft.notes) out.Comment("- " + note);
  out.Number("version", board::kVersion).Text("description", draft.description);
  out.Add(WriteDevice(draft.device));
  for (const DraftEntity& entity : draft.entities) out.Add(WriteEntity(draft, entity));
  for (const board::Link& link : draft.links) out.Add(WriteLink(draft, link));
  return out.Body();
}

}  // namespace v4l2emu::importer
