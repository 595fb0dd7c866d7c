#include <set>

#include "emulator/abi/text.h"
#include "emulator/abi/timings.h"
#include "emulator/board/limits.h"
#include "emulator/clone/pad_file.h"
#include "emulator/clone/steps.h"
#include "emulator/controls/catalog.h"
#include "emulator/import/control_list.h"

namespace v4l2emu::clone {
namespace {

using importer::SeenControl;
using importer::SeenEntity;

std::optional<importer::SeenStream> ReadStream(const PadFile& pad) {
  const std::optional<abi::Format> format = pad.Format(kActive);
  if (!format) return std::nullopt;
  importer::SeenStream stream = {*format, pad.ActiveInterval()};
  for (const abi::Named& target : abi::kSelectionTargets.entries()) {
    if (const std::optional<Rect> rect = pad.Selection(kActive, target.value))
      stream.selections[target.value] = *rect;
  }
  return stream;
}

std::set<board::PadStream> StreamsOf(const SeenEntity& entity) {
  std::set<board::PadStream> streams;
  for (uint32_t pad = 0; pad < entity.pads.size(); ++pad) streams.insert({pad, 0});
  if (!entity.routes) return streams;
  for (const board::Route& route : *entity.routes) {
    if (route.active) streams.insert({route.sink, route.source});
  }
  return streams;
}

std::optional<importer::SeenTimings> ReadTimings(const Node& node) {
  v4l2_dv_timings_cap cap = {};
  if (!node.Call(VIDIOC_SUBDEV_DV_TIMINGS_CAP, cap)) return std::nullopt;
  const auto signal = [&node](unsigned long request) {
    v4l2_dv_timings timings = {};
    const v4l2_bt_timings& bt = timings.bt;
    if (!node.Call(request, timings) || bt.pixelclock == 0 || bt.width == 0 || bt.height == 0)
      return importer::SeenSignal{};
    return importer::SeenSignal{abi::TimingsName(timings), bt.standards, bt.flags};
  };
  return importer::SeenTimings{{cap.bt.min_width, cap.bt.min_height},
                               {cap.bt.max_width, cap.bt.max_height},
                               cap.bt.min_pixelclock,
                               cap.bt.max_pixelclock,
                               signal(VIDIOC_SUBDEV_QUERY_DV_TIMINGS),
                               signal(VIDIOC_SUBDEV_G_DV_TIMINGS)};
}

void ReadMenu(const Node& node, SeenControl& control) {
  const controls::Spec& spec = control.spec;
  for (uint32_t index = 0; index <= spec.range.max && index < kMaxEnumerated; ++index) {
    v4l2_querymenu item = {.id = spec.id, .index = index};
    if (!node.Call(VIDIOC_QUERYMENU, item)) continue;
    if (spec.type == V4L2_CTRL_TYPE_MENU) {
      control.items[index] = abi::TextOf(item.name);
    } else {
      control.int_items[index] = item.value;
    }
  }
}

// Only that of a read-only control is wanted, and the area that stands for a default.
void ReadValue(const Node& node, SeenControl& control) {
  controls::Spec& spec = control.spec;
  const bool is_area = spec.type == V4L2_CTRL_TYPE_AREA;
  if (!spec.dims.empty() || (!is_area && (spec.flags & V4L2_CTRL_FLAG_READ_ONLY) == 0)) return;
  v4l2_area area = {};
  v4l2_ext_control value = {.id = spec.id};
  if (is_area) {
    value.size = sizeof(area);
    value.p_area = &area;
  }
  v4l2_ext_controls request = {};
  request.count = 1;
  request.controls = &value;
  if (!node.Call(VIDIOC_G_EXT_CTRLS, request)) return;
  spec.area = {area.width, area.height};
  if (!is_area)
    control.value =
        spec.type == V4L2_CTRL_TYPE_INTEGER64 ? int64_t{value.value64} : int64_t{value.value};
}

}  // namespace

void ReadSubdevState(const Node& node, SeenEntity& entity) {
  entity.routes = ActiveRoutes(node);
  for (const board::PadStream at : StreamsOf(entity)) {
    const std::optional<importer::SeenStream> stream = ReadStream({node, at});
    if (stream && at.pad < entity.pads.size()) entity.pads[at.pad].streams[at.stream] = *stream;
  }
  entity.timings = ReadTimings(node);
}

std::vector<controls::Spec> ReadControls(const Node& node, importer::Notes& notes) {
  std::vector<controls::Spec> controls;
  v4l2_query_ext_ctrl query = {};
  for (size_t count = 0; count < 2 * board::kMaxControls; ++count) {
    query.id |= V4L2_CTRL_FLAG_NEXT_CTRL | V4L2_CTRL_FLAG_NEXT_COMPOUND;
    if (!node.Call(VIDIOC_QUERY_EXT_CTRL, query)) break;
    SeenControl control = {
        .spec = {.id = query.id,
                 .type = query.type,
                 .flags = query.flags,
                 .title = std::string(abi::TextOf(query.name)),
                 .range = {query.minimum, query.maximum, query.step, query.default_value}}};
    if (query.type == V4L2_CTRL_TYPE_CTRL_CLASS && controls::FindStandard(query.id)) continue;
    control.spec.dims.assign(query.dims,
                             query.dims + std::min<uint32_t>(query.nr_of_dims, V4L2_CTRL_MAX_DIMS));
    if (query.type == V4L2_CTRL_TYPE_MENU || query.type == V4L2_CTRL_TYPE_INTEGER_MENU)
      ReadMenu(node, control);
    ReadValue(node, control);
    importer::AddControl(control, controls, notes);
  }
  return controls;
}

}  // namespace v4l2emu::clone
