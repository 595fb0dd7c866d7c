#include "emulator/controls/control.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace v4l2emu::controls {
namespace {

// `range` as the kernel reports it for such a control, and within what the control can hold.
Range Normalized(const Spec& spec, Range range) {
  Range limits = LimitsOf(spec.type);
  switch (spec.type) {
    case V4L2_CTRL_TYPE_BUTTON:
    case V4L2_CTRL_TYPE_CTRL_CLASS:
    case V4L2_CTRL_TYPE_AREA:
      return {.step = 0};
    case V4L2_CTRL_TYPE_BITMASK:
      return {0, range.max & limits.max, 0, range.default_value & range.max & limits.max};
    case V4L2_CTRL_TYPE_STRING:
      return {range.min, range.max, range.step, 0};
    case V4L2_CTRL_TYPE_MENU:
    case V4L2_CTRL_TYPE_INTEGER_MENU:
      limits.min = 0;
      range.step = 1;
      break;
    default:
      range.step = std::max<uint64_t>(range.step, 1);
  }
  range.min = std::clamp(range.min, limits.min, limits.max);
  range.max = std::clamp(range.max, range.min, limits.max);
  range.default_value = std::clamp(range.default_value, range.min, range.max);
  return range;
}

uint32_t InitialFlags(const Spec& spec) {
  uint32_t flags = spec.flags & ~uint32_t{V4L2_CTRL_FLAG_GRABBED};
  if (HasPayload(spec)) flags |= V4L2_CTRL_FLAG_HAS_PAYLOAD;
  if (!spec.manual.empty()) flags |= V4L2_CTRL_FLAG_UPDATE;
  if (spec.type == V4L2_CTRL_TYPE_BUTTON) {
    flags |= V4L2_CTRL_FLAG_WRITE_ONLY | V4L2_CTRL_FLAG_EXECUTE_ON_WRITE;
  }
  if (spec.type == V4L2_CTRL_TYPE_CTRL_CLASS) {
    flags |= V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_WRITE_ONLY;
  }
  return flags;
}

}  // namespace

Control::Control(Spec spec, std::function<void(Control&)> on_change)
    : spec_(std::move(spec)),
      on_change_(std::move(on_change)),
      range_(Normalized(spec_, spec_.range)),
      flags_(InitialFlags(spec_)),
      value_(DefaultValue(spec_, range_, IsDynamic(spec_) ? 1 : MaxElements(spec_))) {}

void Control::SetValue(int64_t number, const Reaction& react) {
  if (!IsNumeric(spec_) || stuck_) return;
  if (spec_.type == V4L2_CTRL_TYPE_BOOLEAN) number = number != 0 ? 1 : 0;
  if (spec_.type != V4L2_CTRL_TYPE_BITMASK) {
    const Range limits = LimitsOf(spec_.type);
    number = std::clamp(number, limits.min, limits.max);
  }
  Write write = {this, Repeated(spec_, number, elements())};
  if (Conform(spec_, range_, write.value).ok()) leader_->Commit({&write, 1}, nullptr, 0, react);
}

void Control::SetRange(Range range, const Reaction& react) {
  if (!IsNumeric(spec_)) return;
  tried_.reset();
  const Range before = std::exchange(range_, Normalized(spec_, range));
  Write write = {this, value_};
  if (!Conform(spec_, range_, write.value).ok()) {
    write.value = DefaultValue(spec_, range_, elements());
  }
  if (write.value == value_ ? range_ == before : stuck_) return;
  leader_->Commit({&write, 1}, nullptr, V4L2_EVENT_CTRL_CH_RANGE, react);
}

void Control::Tried(const Value& value) {
  if (IsNumeric(spec_) && spec_.dims.empty()) tried_ = NumberAt(spec_, value);
}

void Control::SetStreaming(bool streaming) {
  stuck_ = streaming && spec_.stuck_while_streaming;
  // A driver applies all its controls as it starts.
  if (streaming) tried_.reset();
}

void Control::SetGrabbed(bool grabbed) {
  if (grabbed == has(V4L2_CTRL_FLAG_GRABBED)) return;
  flags_ ^= V4L2_CTRL_FLAG_GRABBED;
  channel_.Send(Event(V4L2_EVENT_CTRL_CH_FLAGS));
}

void Control::Adopt(Control& member) {
  if (&member == this || leader_ != this || member.clustered()) return;
  cluster_.push_back(&member);
  member.leader_ = this;
  if (!spec_.manual.empty()) member.FollowLeader();
}

void Control::FollowLeader() {
  flags_ &= ~uint32_t{V4L2_CTRL_FLAG_INACTIVE | V4L2_CTRL_FLAG_VOLATILE};
  if (leader_->manual()) return;
  flags_ |= V4L2_CTRL_FLAG_INACTIVE;
  if (leader_->spec_.manual_volatile) flags_ |= V4L2_CTRL_FLAG_VOLATILE;
}

void Control::Apply(std::span<const Write> writes, const events::Queue& client) {
  leader_->Commit(writes, &client, 0, [](Control& control) { control.on_change_(control); });
}

void Control::Commit(std::span<const Write> writes, const events::Queue* client, uint32_t changes,
                     const Reaction& react) {
  std::vector<Outcome> outcomes;
  const bool was_manual = manual();
  for (Control* member : cluster_) {
    const Write* last = nullptr;
    for (const Write& write : writes) {
      if (write.control == member) last = &write;
    }
    // The leader goes first, so the others see its new mode.
    const bool switched = manual() != was_manual;
    outcomes.push_back(member->Take(last, switched, client, last != nullptr ? changes : 0));
  }
  // The kernel calls the driver before it tells anyone, so a change's effects are announced first.
  for (const Outcome& outcome : outcomes) {
    if (outcome.acts && react) react(*outcome.control);
  }
  for (const Outcome& outcome : outcomes) {
    if (outcome.changes == 0) continue;
    outcome.control->channel_.Send(outcome.control->Event(outcome.changes), outcome.unaware);
  }
}

// One member's part in a change to its cluster. `write` is null if nobody wrote to it.
Control::Outcome Control::Take(const Write* write, bool switched, const events::Queue* client,
                               uint32_t changes) {
  tried_.reset();
  // Leaving automatic mode turns the hardware's last choice into an ordinary value.
  const bool settles = switched && leader_->manual() && leader_->spec_.manual_volatile;
  const bool is_volatile = has(V4L2_CTRL_FLAG_VOLATILE) && !settles;
  const bool executes = write != nullptr && has(V4L2_CTRL_FLAG_EXECUTE_ON_WRITE);
  // A volatile value is the hardware's own, so a client's write to it is lost unless it executes.
  const bool stores =
      write != nullptr && write->value != value_ && (!is_volatile || executes || client == nullptr);
  if (stores) value_ = write->value;

  const bool acts = stores || (executes && client != nullptr);
  if (settles || (acts && !is_volatile)) changes |= V4L2_EVENT_CTRL_CH_VALUE;
  if (switched) {
    FollowLeader();
    changes |= V4L2_EVENT_CTRL_CH_FLAGS;
  }
  // New flags are news to the writer too.
  return {this, acts, changes, switched ? nullptr : client};
}

v4l2_event Control::Event(uint32_t changes) const {
  v4l2_event event;
  std::memset(&event, 0, sizeof(event));
  event.type = V4L2_EVENT_CTRL;
  event.id = id();
  v4l2_event_ctrl& control = event.u.ctrl;
  control.changes = changes;
  control.type = spec_.type;
  control.flags = flags_;
  if (!HasPayload(spec_)) std::memcpy(&control.value64, value_.data(), value_.size());
  // The event has only 32 bits for these, even for a 64-bit control.
  control.minimum = static_cast<int32_t>(range_.min);
  control.maximum = static_cast<int32_t>(range_.max);
  control.step = static_cast<int32_t>(range_.step);
  control.default_value = static_cast<int32_t>(range_.default_value);
  return event;
}

}  // namespace v4l2emu::controls
