// What `clone --active` adds to a draft.
#include <cerrno>

#include "absl/strings/str_cat.h"
#include "emulator/board/text.h"
#include "emulator/clone/study.h"
#include "emulator/import/write.h"

namespace v4l2emu::clone {
namespace {

// A queue refuses even a request for no buffers from a file other than the one that owns it.
bool HasBuffers(const Node& node) {
  for (uint32_t type = V4L2_BUF_TYPE_VIDEO_CAPTURE; type <= V4L2_BUF_TYPE_META_OUTPUT; ++type) {
    for (const uint32_t memory : {V4L2_MEMORY_MMAP, V4L2_MEMORY_USERPTR, V4L2_MEMORY_DMABUF}) {
      v4l2_requestbuffers request = {.count = 0, .type = type, .memory = memory};
      if (node.Error(VIDIOC_REQBUFS, request) == EBUSY) return true;
    }
  }
  return false;
}

bool HasGrabbedControl(const Node& node) {
  v4l2_query_ext_ctrl query = {};
  for (uint32_t count = 0; count < kMaxEnumerated; ++count) {
    query.id |= V4L2_CTRL_FLAG_NEXT_CTRL;
    if (!node.Call(VIDIOC_QUERY_EXT_CTRL, query)) break;
    if ((query.flags & V4L2_CTRL_FLAG_GRABBED) != 0) return true;
  }
  return false;
}

// Each request is one that changes nothing, or only this file's own state.
std::vector<std::string> LackedBy(const Node& node) {
  std::vector<std::string> lacked;
  const auto note = [&](const char* name, unsigned long request, auto argument) {
    if (node.Error(request, argument) == ENOTTY) lacked.emplace_back(name);
  };
  note("LOG_STATUS", VIDIOC_LOG_STATUS, 0);
  note("DQEVENT", VIDIOC_DQEVENT, v4l2_event{});
  note("SUBSCRIBE_EVENT", VIDIOC_SUBSCRIBE_EVENT, v4l2_event_subscription{});
  note("UNSUBSCRIBE_EVENT", VIDIOC_UNSUBSCRIBE_EVENT, v4l2_event_subscription{});
  if (lacked.size() >= 3 && lacked[lacked.size() - 3] == "DQEVENT") {
    lacked.resize(lacked.size() - 3);
    lacked.emplace_back("*EVENT");
  }
  note("SUBDEV_ENUM_MBUS_CODE", VIDIOC_SUBDEV_ENUM_MBUS_CODE, abi::SubdevCodeEnum{});
  note("SUBDEV_ENUM_FRAME_SIZE", VIDIOC_SUBDEV_ENUM_FRAME_SIZE, abi::SubdevSizeEnum{});
  const PadFile pad(node, {0, 0});
  if (const std::optional<Rect> crop = pad.Selection(kActive, V4L2_SEL_TGT_CROP)) {
    abi::SubdevSelection same = {};
    same.which = kTry;
    same.r = abi::ToKernel(*crop);
    note("SUBDEV_S_SELECTION", VIDIOC_SUBDEV_S_SELECTION, same);
  }
  if (const std::optional<Fraction> interval = pad.ActiveInterval()) {
    abi::SubdevInterval same = {};
    same.which = kActive;
    same.interval = abi::ToKernel(*interval);
    note("SUBDEV_S_FRAME_INTERVAL", VIDIOC_SUBDEV_S_FRAME_INTERVAL, same);
    note("SUBDEV_ENUM_FRAME_INTERVAL", VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL,
         abi::SubdevIntervalEnum{});
  }
  return lacked;
}

absl::Status ProbeSensor(const Node& node, const Reopen& reopen, const Interrupted& interrupted,
                         importer::DraftEntity& entity, importer::Notes& notes) {
  const std::string name = board::Quoted(entity.spec.name);
  const ActiveSensor sensor(node, entity.spec.controls);
  const std::optional<Study> study = StudySensor(sensor, reopen, interrupted);
  if (!sensor.Restore()) {
    return absl::InternalError(absl::StrCat(
        name, " did not go back to its format and controls; set them again before you use it"));
  }
  if (interrupted())
    return absl::CancelledError("interrupted; the formats and controls are set back");
  if (study) {
    WriteStudy(*study, entity, notes);
  } else {
    notes.push_back(name + " has no list of modes, so its controls keep the ranges that they had");
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckIdle(const std::vector<Reopen>& nodes, const importer::Snapshot& snapshot) {
  for (size_t i = 0; i < nodes.size(); ++i) {
    if (nodes[i] == nullptr) continue;
    const importer::SeenEntity& entity = snapshot.entities[i];
    const absl::StatusOr<Node> node = nodes[i]();
    if (!node.ok() || !(entity.video ? HasBuffers(*node) : HasGrabbedControl(*node))) continue;
    return absl::FailedPreconditionError(absl::StrCat(
        board::Quoted(entity.name), " (/dev/", node->name,
        ") is streaming or has buffers; stop the program that uses it, or leave out --active"));
  }
  return absl::OkStatus();
}

absl::Status ProbeActive(const Reopen& reopen, const Interrupted& interrupted,
                         importer::DraftEntity& entity, importer::Notes& notes) {
  const absl::StatusOr<Node> node = reopen();
  if (!node.ok()) return node.status();
  const board::Entity& spec = entity.spec;
  if (spec.pads.empty() || spec.read_only) return absl::OkStatus();
  entity.more.List("lacks", importer::Each(LackedBy(*node), board::Quoted));
  if (!spec.sensor || spec.pads.size() != 1 || spec.routing) return absl::OkStatus();
  return ProbeSensor(*node, reopen, interrupted, entity, notes);
}

}  // namespace v4l2emu::clone
