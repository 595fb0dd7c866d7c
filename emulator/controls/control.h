// One control's state, and the events that changes to it raise.
#pragma once

#include <linux/videodev2.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "emulator/controls/spec.h"
#include "emulator/controls/value.h"
#include "emulator/events/channel.h"

namespace v4l2emu::controls {

class Control;

struct Write {
  Control* control = nullptr;
  Value value;  // One that the control accepts.
};

class Control {
 public:
  // `spec` has no Faults(). `on_change` hears of each change that a client makes.
  Control(Spec spec, std::function<void(Control&)> on_change);

  uint32_t id() const { return spec_.id; }
  const Spec& spec() const { return spec_; }
  const Range& range() const { return range_; }
  // As clients see them now.
  uint32_t flags() const { return flags_; }
  bool has(uint32_t flag) const { return (flags_ & flag) != 0; }
  // The number, or an array's first. 0 for a string or an area.
  int64_t value() const { return IsNumeric(spec_) ? NumberAt(spec_, value_) : 0; }
  // What a driver finds if it reads the number outside a change: the last that a call handled.
  int64_t tried_value() const { return tried_.value_or(value()); }
  void Tried(const Value& value);
  const Value& bytes() const { return value_; }
  size_t elements() const { return value_.size() / ElementSize(spec_); }
  // The value for people, such as "1 (50 Hz)".
  std::string Text() const { return ToText(spec_, value_); }

  // The driver's side, which no flag forbids. These leave a string or an area alone. `react` runs
  // if the value changes, and before the event that says so.
  using Reaction = std::function<void(Control&)>;

  // Sets every element to the nearest that it accepts. Ignores an item that a menu lacks.
  void SetValue(int64_t number, const Reaction& react = nullptr);
  // Moves the value into the new range; a menu whose item is gone takes the default.
  void SetRange(Range range, const Reaction& react = nullptr);
  void SetGrabbed(bool grabbed);
  void SetStreaming(bool streaming);

  // Makes this the leader of `member`, and with Spec::manual its automatic switch, unless that
  // would put either in two clusters.
  void Adopt(Control& member);
  // The leader of this control's cluster. A control on its own leads itself.
  Control& leader() { return *leader_; }
  bool clustered() const { return leader_->cluster_.size() > 1; }

  // Applies a client's writes to this control's cluster, as one change. Of two writes to the same
  // control the later counts.
  void Apply(std::span<const Write> writes, const events::Queue& client);

  events::Channel& channel() { return channel_; }
  v4l2_event Event(uint32_t changes) const;

 private:
  // What a change has done to one control.
  struct Outcome {
    Control* control = nullptr;
    bool acts = false;  // The hardware must act on it.
    uint32_t changes = 0;
    const events::Queue* unaware = nullptr;  // Who needs no event.
  };

  bool manual() const { return spec_.manual.empty() || value() == spec_.manual_value; }
  void FollowLeader();
  // `client` is null for the driver.
  void Commit(std::span<const Write> writes, const events::Queue* client, uint32_t changes,
              const Reaction& react);
  Outcome Take(const Write* write, bool switched, const events::Queue* client, uint32_t changes);

  const Spec spec_;
  const std::function<void(Control&)> on_change_;
  Range range_;
  uint32_t flags_;
  Value value_;
  std::optional<int64_t> tried_;
  bool stuck_ = false;
  Control* leader_ = this;
  std::vector<Control*> cluster_ = {this};  // A leader's: itself, then its manual controls.
  events::Channel channel_;
};

}  // namespace v4l2emu::controls
