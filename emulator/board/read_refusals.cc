// `lacks` and `errors`, and the fields that are other spellings of them.
#include <fnmatch.h>

#include "emulator/abi/subdev.h"
#include "emulator/board/read.h"
#include "emulator/text/suggest.h"
#include "emulator/text/words.h"

namespace v4l2emu::board {
namespace {

// The kernel builds the second ioctl on the first.
constexpr std::pair<uint32_t, uint32_t> kBuiltOn[] = {
    {VIDIOC_SUBDEV_G_SELECTION, VIDIOC_SUBDEV_G_CROP},
    {VIDIOC_SUBDEV_S_SELECTION, VIDIOC_SUBDEV_S_CROP},
    {VIDIOC_G_SELECTION, VIDIOC_G_CROP},
    {VIDIOC_G_SELECTION, VIDIOC_CROPCAP},
    {VIDIOC_S_SELECTION, VIDIOC_S_CROP},
};

// No call could go on in spite of these.
constexpr std::string_view kFatalCauses[] = {"mismatch", "unlinked", "unrouted", "too_many_routes",
                                             "no_interval"};

std::set<uint32_t> Matching(const std::string& pattern, const abi::Names& names) {
  if (const std::optional<uint32_t> value = names.Find(pattern)) return {*value};
  std::set<uint32_t> values;
  for (const abi::Named& entry : names.entries()) {
    if (fnmatch(pattern.c_str(), std::string(entry.name).c_str(), FNM_CASEFOLD) == 0) {
      values.insert(entry.value);
    }
  }
  return values;
}

void ReadLack(const Field& item, Lacks& lacks) {
  constexpr size_t kLongestName = 63;
  const std::optional<std::string> name = item.Text(kLongestName);
  if (!name) return;
  if (const std::optional<uint32_t> target = abi::kSelectionTargets.Find(*name)) {
    lacks.targets.insert(*target);
    return;
  }
  std::set<uint32_t> ioctls = Matching(*name, abi::kIoctls);
  std::set<uint32_t> events = Matching(*name, abi::kEvents);
  if (ioctls.empty() && events.empty()) {
    std::vector<std::string> names = NamesIn(abi::kIoctls.entries());
    for (const abi::Named& event : abi::kEvents.entries()) names.emplace_back(event.name);
    item.Fault("no ioctl or event is called \"%s\"%s", *name, Suggestion(*name, names));
  }
  lacks.ioctls.merge(ioctls);
  lacks.events.merge(events);
}

// A flag that is set wins either way, so that it can also undo the `lacks` of a part or a base.
void ReadSpelling(const Field& flag, const std::string& pattern, Lacks& lacks) {
  if (!flag) return;
  for (const uint32_t ioctl : Matching(pattern, abi::kIoctls)) {
    if (flag.Flag()) {
      lacks.ioctls.insert(ioctl);
    } else {
      lacks.ioctls.erase(ioctl);
    }
  }
}

Lacks ReadLacks(const Field& entity, const Field& video) {
  Lacks lacks;
  for (const Field& item : entity.All("lacks")) ReadLack(item, lacks);
  ReadSpelling(entity["no_log_status"], "LOG_STATUS", lacks);
  ReadSpelling(entity["sensor"]["hide_intervals"], "SUBDEV_*_FRAME_INTERVAL", lacks);
  ReadSpelling(video["no_selection"], "?_SELECTION", lacks);
  for (const auto& [base, built] : kBuiltOn) {
    if (lacks.ioctls.contains(base)) lacks.ioctls.insert(built);
  }
  return lacks;
}

Errors ReadErrors(const Field& entity, const Field& video) {
  Errors errors;
  for (const Field& cause : entity["errors"].Children()) {
    const bool allowed =
        !Contains(kFatalCauses, cause.name()) && Lower(cause.Text().value_or("")) == "none";
    errors.by_cause[cause.name()] = allowed ? 0 : cause.Errno(EINVAL);
  }
  if (const int error = errors.For("busy_layout", 0); error != 0 && error != EBUSY) {
    entity["errors"]["busy_layout"].Fault("the control framework refuses only with EBUSY");
  }
  if (const Field sharing = video["sharing_error"]) errors.by_cause["sharing"] = sharing.Errno(0);
  return errors;
}

}  // namespace

void ReadRefusals(const Field& field, Entity& entity) {
  const Field video = field[field["output"] ? "output" : "capture"];
  entity.lacks = ReadLacks(field, video);
  entity.errors = ReadErrors(field, video);
  for (size_t i = 0; i < entity.pads.size(); ++i) {
    const Field settings = PadSettings(field, i);
    Pad& pad = entity.pads[i];
    pad.mismatch_error = settings["mismatch_error"].Errno(entity.errors.For("mismatch", EPIPE));
    pad.unlinked_error = settings["unlinked_error"].Errno(entity.errors.For("unlinked", ENOLINK));
  }
}

}  // namespace v4l2emu::board
