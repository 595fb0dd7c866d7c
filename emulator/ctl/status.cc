#include "emulator/ctl/status.h"

#include <linux/media.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "emulator/abi/names.h"
#include "emulator/controls/catalog.h"
#include "emulator/ioctl/device.h"
#include "emulator/ioctl/open_file.h"
#include "emulator/streaming/engine.h"
#include "emulator/subdev/flow.h"
#include "emulator/video/node.h"

namespace v4l2emu::ctl {
namespace {

using proto::ctl::Status;

template <class Message>
void DescribeNode(const ioctl::Device& device, const host::Node* node, Message& out) {
  if (node == nullptr) return;
  out.set_node("/dev/" + node->name);
  out.set_open_files(static_cast<uint32_t>(
      std::count_if(device.files().begin(), device.files().end(),
                    [node](const ioctl::OpenFile* file) { return &file->node() == node; })));
}

void DescribeControls(const board::Entity& entity, const controls::Handler& handler,
                      Status::Entity& out) {
  for (const controls::Spec& spec : entity.controls) {
    if (spec.type == V4L2_CTRL_TYPE_CTRL_CLASS) continue;
    const controls::Control& control = *handler.Find(spec.id);
    Status::Control& entry = *out.add_controls();
    entry.set_name(controls::NameOf(spec.title));
    entry.set_value(control.value());
    entry.set_text(control.Text());
    entry.set_min(control.range().min);
    entry.set_max(control.range().max);
  }
}

void DescribeSubdev(subdev::Subdev& subdev, Status::Entity& out) {
  const subdev::State& state = subdev.active();
  out.set_streaming(subdev.streaming());
  for (const auto& [at, stream] : state.streams) {
    Status::Pad& pad = *out.add_pads();
    pad.set_pad(at.pad);
    pad.set_stream(at.stream);
    pad.set_format(abi::Brief({stream.format.code, stream.format.size}));
    pad.set_field(abi::kFields.NameOf(stream.format.field));
    pad.set_colorspace(abi::kColorspaces.NameOf(stream.format.colorimetry.colorspace));
    if (const auto crop = subdev.rules().Selection(state, at, V4L2_SEL_TGT_CROP))
      pad.set_crop(ToString(*crop));
    if (const auto compose = subdev.rules().Selection(state, at, V4L2_SEL_TGT_COMPOSE))
      pad.set_compose(ToString(*compose));
    if (stream.interval.numerator != 0) pad.set_interval(ToString(stream.interval));
  }
  for (const subdev::Route& route : state.routes) {
    out.add_routes(subdev::NameOf(route) + (route.active ? " [ACTIVE]" : " [INACTIVE]"));
  }
  if (const subdev::Source* source = subdev.source()) {
    if (subdev.spec().sensor) {
      out.mutable_light()->set_kelvin(source->light().kelvin);
      out.mutable_light()->set_brightness(source->light().brightness);
    }
    if (const Result signal = source->CheckSignal(); !signal.ok())
      out.set_no_signal(signal.reason().substr(0, signal.reason().find('\n')));
  }
}

void DescribeVideo(const video::Node& node, Status::Entity& out) {
  const auto status = node.status();
  out.set_streaming(status.streaming);
  Status::Video& video = *out.mutable_video();
  video.set_format(abi::FourccName(status.pixel_format) + "/" + ToString(status.size));
  video.set_buffers(status.buffers);
  video.set_frames(status.frames);
  video.set_dropped(status.dropped);
  video.set_delivered(status.delivered);
}

void DescribeFrame(const host::FrameRecord& frame, Status::Frame& out) {
  const auto describe = [](const host::Reading& reading, Status::Reading& entry) {
    entry.set_name(reading.name);
    entry.mutable_values()->Add(reading.values.begin(), reading.values.end());
  };
  out.set_sequence(frame.sequence);
  for (const host::Reading& reading : frame.sensor) describe(reading, *out.add_sensor());
  for (const host::Reading& block : frame.blocks) describe(block, *out.add_blocks());
}

void DescribeFaults(video::Node& node, const std::string& name, Status::Board& out) {
  const auto add = [&](const auto&... words) {
    out.add_faults(absl::StrCat("\"", name, "\" ", words...));
  };
  const streaming::Faults& faults = node.faults();
  if (node.stalled()) add("is stalled");
  if (faults.frozen) add("is frozen");
  if (faults.drop != 0) add("drops the next ", faults.drop, " frames");
  if (faults.drop_percent != 0) add("drops ", faults.drop_percent, "% of its frames");
  if (faults.corrupt != 0) add("corrupts the next ", faults.corrupt, " frames");
}

}  // namespace

Status::Board StatusOf(ioctl::Emulator& emulator, size_t board) {
  ioctl::Device& device = emulator.device(board);
  const media::Graph& graph = device.graph();
  const std::vector<board::Entity>& entities = device.board().entities;
  Status::Board out;
  out.set_name(device.board().name);
  out.set_plugged(device.plugged());
  DescribeNode(device, graph.media_node(), out);
  for (size_t i = 0; i < entities.size(); ++i) {
    Status::Entity& entity = *out.add_entities();
    entity.set_name(entities[i].name);
    entity.set_id(entities[i].id);
    DescribeNode(device, graph.entities()[i].node, entity);
    DescribeControls(entities[i], device.controls(i), entity);
    if (entities[i].video) {
      DescribeVideo(device.video(i), entity);
      DescribeFaults(device.video(i), entities[i].name, out);
    } else {
      DescribeSubdev(*device.subdev(i), entity);
    }
    if (!entities[i].engine) continue;
    if (const auto& frame = streaming::Engine::Of(device.streams(), i).last_frame())
      DescribeFrame(*frame, *entity.mutable_frame());
  }
  for (const media::Link& link : graph.links()) {
    Status::Link& entry = *out.add_links();
    entry.set_from(absl::StrCat(entities[link.source.entity].name, ":", link.source.pad));
    entry.set_to(absl::StrCat(entities[link.sink.entity].name, ":", link.sink.pad));
    entry.set_enabled(link.enabled());
    entry.set_immutable((link.flags & MEDIA_LNK_FL_IMMUTABLE) != 0);
  }
  return out;
}

}  // namespace v4l2emu::ctl
