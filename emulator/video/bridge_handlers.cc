// EDID, timings and standards, which a plain node passes on to its source.
#include "emulator/abi/timings.h"
#include "emulator/subdev/analog_input.h"
#include "emulator/subdev/hdmi_input.h"
#include "emulator/video/handlers.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {
namespace {

using subdev::AnalogInput;
using subdev::HdmiInput;

// On a video node, `pad` is the number of the input.
ResultOr<HdmiInput&> Hdmi(const File& file, uint32_t pad = 0) {
  subdev::Subdev* source = file.node().config().Source();
  if (source == nullptr || source->hdmi() == nullptr) return Lacks("digital video input");
  if (pad != 0) return Error(EINVAL, "the input is %d, and there is only 0", pad);
  return *source->hdmi();
}

ResultOr<AnalogInput&> Analog(const File& file) {
  subdev::Subdev* source = file.node().config().Source();
  if (source == nullptr || source->analog() == nullptr) return Lacks("analog input");
  return *source->analog();
}

Result CheckIdle(const File& file) {
  return file.node().HasBuffers() ? Error(EBUSY, "the queue has buffers of the old size") : Ok();
}

}  // namespace

void GatherEdid(const File& file, const v4l2_edid& request, host::Gather& gather) {
  if (Hdmi(file).ok()) HdmiInput::GatherEdid(request, gather);
}

Result GetEdid(File& file, v4l2_edid& request, host::Call& call) {
  ASSIGN_OR_RETURN(const HdmiInput& input, Hdmi(file, request.pad));
  return input.GetEdid(request, call);
}

Result SetEdid(File& file, v4l2_edid& request, host::Call& call) {
  RETURN_IF_ERROR(Hdmi(file).result());
  RETURN_IF_ERROR(file.CheckPriority());
  ASSIGN_OR_RETURN(HdmiInput & input, Hdmi(file, request.pad));
  return input.SetEdid(request, call);
}

Result GetTimings(File& file, v4l2_dv_timings& reply) {
  ASSIGN_OR_RETURN(const HdmiInput& input, Hdmi(file));
  reply = input.timings();
  return Ok();
}

Result SetTimings(File& file, v4l2_dv_timings& request) {
  ASSIGN_OR_RETURN(HdmiInput & input, Hdmi(file));
  RETURN_IF_ERROR(file.CheckPriority());
  if (abi::SameSignal(request, input.timings())) return input.SetTimings(request);
  RETURN_IF_ERROR(CheckIdle(file));
  RETURN_IF_ERROR(input.SetTimings(request));
  return file.node().config().FollowSource();
}

Result QueryTimings(File& file, v4l2_dv_timings& reply) {
  ASSIGN_OR_RETURN(const HdmiInput& input, Hdmi(file));
  return input.QueryTimings(reply);
}

Result EnumTimings(File& file, v4l2_enum_dv_timings& request) {
  ASSIGN_OR_RETURN(const HdmiInput& input, Hdmi(file, request.pad));
  return input.EnumTimings(request);
}

Result GetTimingsCap(File& file, v4l2_dv_timings_cap& request) {
  ASSIGN_OR_RETURN(const HdmiInput& input, Hdmi(file, request.pad));
  input.GetTimingsCap(request);
  return Ok();
}

Result GetStandard(File& file, v4l2_std_id& reply) {
  ASSIGN_OR_RETURN(const AnalogInput& input, Analog(file));
  reply = input.standard();
  return Ok();
}

Result SetStandard(File& file, const v4l2_std_id& request) {
  ASSIGN_OR_RETURN(AnalogInput & input, Analog(file));
  RETURN_IF_ERROR(file.CheckPriority());
  if (request == input.standard()) return Ok();
  RETURN_IF_ERROR(CheckIdle(file));
  RETURN_IF_ERROR(input.SetStandard(request));
  return file.node().config().FollowSource();
}

Result QueryStandard(File& file, v4l2_std_id& reply) {
  ASSIGN_OR_RETURN(const AnalogInput& input, Analog(file));
  return input.QueryStandard(reply);
}

Result EnumStandards(File& file, v4l2_standard& request) {
  ASSIGN_OR_RETURN(const AnalogInput& input, Analog(file));
  return input.EnumStandards(request);
}

}  // namespace v4l2emu::video
