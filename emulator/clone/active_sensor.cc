#include "emulator/clone/active_sensor.h"

#include <algorithm>

#include "emulator/board/contains.h"

namespace v4l2emu::clone {
namespace {

constexpr uint32_t kNumberTypes[] = {V4L2_CTRL_TYPE_INTEGER, V4L2_CTRL_TYPE_INTEGER64,
                                     V4L2_CTRL_TYPE_BOOLEAN, V4L2_CTRL_TYPE_MENU,
                                     V4L2_CTRL_TYPE_INTEGER_MENU};

bool CallWithOne(const Node& node, unsigned long request, v4l2_ext_control& control) {
  v4l2_ext_controls list = {};
  list.count = 1;
  list.controls = &control;
  return node.Call(request, list);
}

}  // namespace

ActiveSensor::ActiveSensor(const Node& node, std::span<const controls::Spec> controls)
    : node_(node),
      pad_(node, {0, 0}),
      format_(pad_.Format(kActive)),
      crop_(pad_.Selection(kActive, V4L2_SEL_TGT_CROP)),
      interval_(pad_.ActiveInterval()) {
  for (const controls::Spec& control : controls) {
    if (control.dims.empty() && board::Contains(kNumberTypes, control.type) &&
        (control.flags & V4L2_CTRL_FLAG_VOLATILE) == 0) {
      specs_[control.id] = control;
    }
  }
  controls_ = Controls();
}

std::optional<ControlState> ActiveSensor::Read(const controls::Spec& control) const {
  v4l2_query_ext_ctrl query = {.id = control.id};
  v4l2_ext_control value = {.id = control.id};
  if (!node_.Call(VIDIOC_QUERY_EXT_CTRL, query) || !CallWithOne(node_, VIDIOC_G_EXT_CTRLS, value))
    return std::nullopt;
  return ControlState{
      {query.minimum, query.maximum, query.step, query.default_value},
      control.type == V4L2_CTRL_TYPE_INTEGER64 ? int64_t{value.value64} : int64_t{value.value}};
}

ControlStates ActiveSensor::Controls() const {
  ControlStates states;
  for (const auto& [id, spec] : specs_) {
    if (const std::optional<ControlState> state = Read(spec)) states[id] = *state;
  }
  return states;
}

bool ActiveSensor::IsWritable(uint32_t id) const {
  return controls_.contains(id) && (specs_.at(id).flags & V4L2_CTRL_FLAG_READ_ONLY) == 0;
}

abi::Format ActiveSensor::SetFormat(const abi::Format& request) const {
  abi::SubdevFormat call = {};
  call.which = kActive;
  call.format = abi::ToKernel(request);
  return node_.Call(VIDIOC_SUBDEV_S_FMT, call) ? abi::FromKernel(call.format) : abi::Format{};
}

void ActiveSensor::Set(uint32_t id, int64_t value) const {
  if (!IsWritable(id)) return;
  v4l2_ext_control control = {.id = id};
  if (specs_.at(id).type == V4L2_CTRL_TYPE_INTEGER64) {
    control.value64 = value;
  } else {
    control.value = static_cast<int32_t>(value);
  }
  CallWithOne(node_, VIDIOC_S_EXT_CTRLS, control);
}

void ActiveSensor::SetFlips(uint32_t flips) const {
  Set(V4L2_CID_HFLIP, flips & 1);
  Set(V4L2_CID_VFLIP, flips >> 1 & 1);
}

// The code may be that of the flips which were on when the format was set, whichever those were.
void ActiveSensor::RestoreFormat() const {
  if (!format_) return;
  const auto was_on = [this](uint32_t id) {
    return controls_.contains(id) && controls_.at(id).value != 0;
  };
  const uint32_t flips = (was_on(V4L2_CID_HFLIP) ? 1U : 0U) | (was_on(V4L2_CID_VFLIP) ? 2U : 0U);
  for (uint32_t others = 0; others < 4; ++others) {
    SetFlips(flips ^ others);
    if (SetFormat(*format_).code == format_->code) return;
  }
}

bool ActiveSensor::Restore() const {
  if (crop_ && crop_ != pad_.Selection(kActive, V4L2_SEL_TGT_CROP)) {
    abi::SubdevSelection call = {};
    call.which = kActive;
    call.r = abi::ToKernel(*crop_);
    node_.Call(VIDIOC_SUBDEV_S_SELECTION, call);
  }
  RestoreFormat();
  if (interval_ && interval_ != pad_.ActiveInterval()) {
    abi::SubdevInterval call = {};
    call.which = kActive;
    call.interval = abi::ToKernel(*interval_);
    node_.Call(VIDIOC_SUBDEV_S_FRAME_INTERVAL, call);
  }
  const auto is_back = [this](const auto& saved) {
    return !IsWritable(saved.first) ||
           Read(specs_.at(saved.first)).value_or(ControlState()).value == saved.second.value;
  };
  // Twice, since one control's value may need the range that another's gives it.
  for (int round = 0; round < 2; ++round) {
    for (const auto& saved : controls_) {
      if (!is_back(saved)) Set(saved.first, saved.second.value);
    }
  }
  return pad_.Format(kActive) == format_ && pad_.Selection(kActive, V4L2_SEL_TGT_CROP) == crop_ &&
         pad_.ActiveInterval() == interval_ && std::ranges::all_of(controls_, is_back);
}

}  // namespace v4l2emu::clone
