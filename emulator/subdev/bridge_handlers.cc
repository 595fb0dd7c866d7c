// EDID, digital video timings and analog standards.
#include "emulator/subdev/analog_input.h"
#include "emulator/subdev/handlers.h"
#include "emulator/subdev/hdmi_input.h"

namespace v4l2emu::subdev {

void GatherEdid(const File& /*file*/, const v4l2_edid& request, host::Gather& gather) {
  HdmiInput::GatherEdid(request, gather);
}

Result GetEdid(File& file, v4l2_edid& request, host::Call& call) {
  RETURN_IF_ERROR(file.CheckPad(request.pad));
  return file.subdev().hdmi()->GetEdid(request, call);
}

Result SetEdid(File& file, v4l2_edid& request, host::Call& call) {
  RETURN_IF_ERROR(file.CheckPad(request.pad));
  return file.subdev().hdmi()->SetEdid(request, call);
}

Result GetTimings(File& file, v4l2_dv_timings& reply) {
  reply = file.subdev().hdmi()->timings();
  return Ok();
}

Result SetTimings(File& file, v4l2_dv_timings& request) {
  return file.subdev().hdmi()->SetTimings(request);
}

Result QueryTimings(File& file, v4l2_dv_timings& reply) {
  return file.subdev().hdmi()->QueryTimings(reply);
}

Result EnumTimings(File& file, v4l2_enum_dv_timings& request) {
  RETURN_IF_ERROR(file.CheckPad(request.pad));
  return file.subdev().hdmi()->EnumTimings(request);
}

Result GetTimingsCap(File& file, v4l2_dv_timings_cap& request) {
  RETURN_IF_ERROR(file.CheckPad(request.pad));
  file.subdev().hdmi()->GetTimingsCap(request);
  return Ok();
}

Result GetStandard(File& file, v4l2_std_id& reply) {
  reply = file.subdev().analog()->standard();
  return Ok();
}

Result SetStandard(File& file, v4l2_std_id& request) {
  return file.subdev().analog()->SetStandard(request);
}

Result QueryStandard(File& file, v4l2_std_id& reply) {
  return file.subdev().analog()->QueryStandard(reply);
}

Result EnumStandards(File& file, v4l2_standard& request) {
  // The kernel's core gives this one EINVAL, where the other three give ENOTTY.
  if (file.subdev().analog() == nullptr) return Error(EINVAL, "the sub-device has no standards");
  return file.subdev().analog()->EnumStandards(request);
}

}  // namespace v4l2emu::subdev
