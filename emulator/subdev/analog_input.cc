#include "emulator/subdev/analog_input.h"

#include <string>
#include <utility>

#include "emulator/abi/format.h"
#include "emulator/abi/names.h"
#include "emulator/abi/text.h"
#include "emulator/abi/timings.h"

namespace v4l2emu::subdev {
namespace {

Fraction IntervalOf(v4l2_std_id standard) {
  return abi::Is525(standard) ? Fraction{1001, 30000} : Fraction{1, 25};
}

std::string StandardName(v4l2_std_id standard) {
  return abi::kAnalogStandards.NameOf(static_cast<uint32_t>(standard));
}

}  // namespace

AnalogInput::AnalogInput(Subdev& subdev)
    : Bridge(subdev),
      spec_(subdev.spec().analog.value()),
      signal_(spec_.signal),
      standard_(spec_.standard) {}

Size AnalogInput::FrameSize() const { return abi::AnalogFrameSize(standard_); }

Result AnalogInput::CheckSignal() const {
  if (signal_ == 0) return Error(ENOLINK, "no source is connected");
  if (abi::Is525(signal_) != abi::Is525(standard_)) {
    return Error(ENOLCK, "the source sends %s, but the decoder is set to %s\n  try: %s",
                 StandardName(signal_), StandardName(standard_),
                 subdev().V4l2Ctl("--set-standard", StandardName(signal_)));
  }
  return Ok();
}

Fraction AnalogInput::FrameInterval() const { return IntervalOf(standard_); }

void AnalogInput::SetSignal(v4l2_std_id signal) {
  if (std::exchange(signal_, signal) != signal) RaiseSourceChange();
}

Result AnalogInput::SetStandard(v4l2_std_id request) {
  const v4l2_std_id standard = request & spec_.supported;
  if (standard == 0) return Error(EINVAL, "the decoder supports no standard in %#x", request);
  if (standard == standard_) return Ok();
  RETURN_IF_ERROR(CheckIdle("busy_input", EBUSY, "the standard cannot change"));
  standard_ = standard;
  subdev().Refresh();
  return Ok();
}

Result AnalogInput::QueryStandard(v4l2_std_id& reply) const {
  RETURN_IF_ERROR(CheckIdle("busy_detection", 0, "the decoder cannot search for a standard"));
  reply = detected();
  return Ok();
}

Result AnalogInput::EnumStandards(v4l2_standard& request) const {
  v4l2_std_id left = spec_.supported;
  uint32_t index = 0;
  for (const abi::Named& standard : abi::kAnalogStandards.entries()) {
    const v4l2_std_id id = standard.value;
    if ((left & id) != id) continue;
    if (index++ == request.index) {
      request.id = id;
      abi::CopyText(request.name, standard.name);
      request.frameperiod = abi::ToKernel(IntervalOf(id));
      request.framelines = abi::Is525(id) ? 525 : 625;
      return Ok();
    }
    // The three families are followed by their members; a smaller group stands for its own.
    if (id != V4L2_STD_NTSC && id != V4L2_STD_PAL && id != V4L2_STD_SECAM) left &= ~id;
  }
  return Error(EINVAL, "there are %u standards", index);
}

}  // namespace v4l2emu::subdev
