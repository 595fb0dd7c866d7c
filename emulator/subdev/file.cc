#include "emulator/subdev/file.h"

#include <poll.h>

#include <algorithm>
#include <utility>

#include "emulator/subdev/flow.h"

namespace v4l2emu::subdev {
namespace {

State NewTryState(const Subdev& subdev) {
  const std::optional<board::Sensor>& sensor = subdev.spec().sensor;
  if (sensor && sensor->try_starts_active) return subdev.active();
  State state = subdev.DefaultState();
  if (!sensor || !sensor->try_format) return state;
  for (auto& [at, stream] : state.streams) {
    if (subdev.spec().pads[at.pad].sink) continue;
    stream.format = *sensor->try_format;
    break;
  }
  return state;
}

}  // namespace

File::File(Subdev& subdev, uint32_t kernel_version, const host::Scheduler& scheduler,
           host::Log& log, std::function<void()> wake)
    : subdev_(subdev),
      kernel_version_(kernel_version),
      log_(log),
      events_(scheduler, std::move(wake)),
      controls_(subdev.controls(), subdev.events(), events_),
      try_state_(NewTryState(subdev)) {
  subdev.Opened();
}

uint32_t File::Poll() {
  if (!controls_.has_events() || subdev_.spec().lacks.ioctls.contains(VIDIOC_DQEVENT)) {
    return POLLERR;
  }
  return events_.pending() ? POLLPRI : 0;
}

ResultOr<const State&> File::StateFor(uint32_t which) {
  // Nothing announces a value that was only tried.
  if (subdev_.spec().sensor && subdev_.spec().sensor->sees_tried_controls) subdev_.Refresh();
  if (which == V4L2_SUBDEV_FORMAT_ACTIVE) return subdev_.active();
  if (which == V4L2_SUBDEV_FORMAT_TRY) return std::as_const(TryState());
  return Error(EINVAL, "`which` is %u, neither TRY nor ACTIVE", which);
}

Result File::CheckPad(uint32_t pad) const {
  const size_t pads = subdev_.spec().pads.size();
  if (pad >= pads) return Error(EINVAL, "there is no pad %u: the entity has %u", pad, pads);
  return Ok();
}

Result File::CheckTry(uint32_t which, std::string_view cause) const {
  if (which != V4L2_SUBDEV_FORMAT_TRY) return Ok();
  return Error(ErrorFor(cause, 0), "the driver has this only for ACTIVE");
}

ResultOr<Addressed> File::Address(uint32_t which, PadStream at) {
  ASSIGN_OR_RETURN(const State& state, StateFor(which));
  RETURN_IF_ERROR(CheckPad(at.pad));
  if (state.streams.contains(at)) return Addressed{state, at};
  const board::Entity& entity = subdev_.spec();
  if (!entity.pads[at.pad].has_format) return Error(EINVAL, "pad %u has no format", at.pad);
  if (!entity.routing)
    return Error(EINVAL, "there is no stream %u: the entity has no streams", at.stream);
  return Error(EINVAL,
               "no active route uses pad %u, stream %u; set the routes first, with media-ctl -R",
               at.pad, at.stream);
}

Result File::Change(uint32_t which, const std::function<void(State&)>& change) {
  if (which == V4L2_SUBDEV_FORMAT_ACTIVE) return subdev_.ChangeActive(change);
  change(TryState());
  return Ok();
}

Result File::ChangeIdle(uint32_t which, PadStream at, const std::function<void(State&)>& change) {
  if (which == V4L2_SUBDEV_FORMAT_ACTIVE && subdev_.streaming(at)) {
    RETURN_IF_ERROR(
        Error(ErrorFor("busy_format", EBUSY), "pad %s is streaming", NameOf(subdev_.spec(), at)));
  }
  if (which == V4L2_SUBDEV_FORMAT_ACTIVE && subdev_.streaming()) {
    RETURN_IF_ERROR(Error(ErrorFor("busy_entity", 0), "another stream of the entity is running"));
  }
  return Change(which, change);
}

// Links have no TRY state, so a mux's TRY formats follow the real input.
State& File::TryState() {
  if (subdev_.spec().hdmi && subdev_.spec().hdmi->one_format) try_state_ = subdev_.active();
  const std::optional<uint32_t> input = subdev_.active().mux_input;
  if (std::exchange(try_state_.mux_input, input) != input) rules().Refresh(try_state_);
  return try_state_;
}

bool File::HasFormats() const {
  const std::vector<board::Pad>& pads = subdev_.spec().pads;
  return std::any_of(pads.begin(), pads.end(),
                     [](const board::Pad& pad) { return pad.has_format; });
}

bool File::HasIntervals() const {
  const board::Entity& entity = subdev_.spec();
  if (entity.sensor && !entity.sensor->modes.empty())
    return !entity.sensor->modes.front().intervals.empty();
  if (entity.analog && entity.analog->reports_interval) return true;
  return std::any_of(entity.pads.begin(), entity.pads.end(),
                     [](const board::Pad& pad) { return !pad.intervals.empty(); });
}

}  // namespace v4l2emu::subdev
