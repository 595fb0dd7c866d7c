// The ioctls of a video node, but for controls and events. File::Admit has run before each.
#pragma once

#include <linux/videodev2.h>

#include <cstdint>

#include "emulator/abi/result.h"
#include "emulator/abi/video.h"
#include "emulator/host/call.h"
#include "emulator/video/file.h"

namespace v4l2emu::video {

// EINVAL unless `type` is the node's buffer type.
Result CheckType(const File& file, uint32_t type);
// What a node gives for an ioctl that it lacks.
inline Result Lacks(const char* what) { return Error(ENOTTY, "the node has no %s", what); }

// device_handlers.cc
Result QueryCapabilities(File& file, v4l2_capability& reply);
Result GetPriority(File& file, uint32_t& reply);
Result SetPriority(File& file, const uint32_t& request);
Result EnumInputs(File& file, v4l2_input& request);
Result GetInput(File& file, int& reply);
Result SetInput(File& file, const int& request);
Result EnumOutputs(File& file, v4l2_output& request);
Result GetOutput(File& file, int& reply);
Result SetOutput(File& file, const int& request);
Result LogStatus(File& file);

// format_handlers.cc
Result EnumFormats(File& file, v4l2_fmtdesc& request);
Result EnumSizes(File& file, v4l2_frmsizeenum& request);
Result EnumIntervals(File& file, v4l2_frmivalenum& request);
Result GetFormat(File& file, v4l2_format& request);
Result TryFormat(File& file, v4l2_format& request);
Result SetFormat(File& file, v4l2_format& request);
Result GetParameters(File& file, v4l2_streamparm& request);
Result SetParameters(File& file, v4l2_streamparm& request);

// selection_handlers.cc
Result GetSelection(File& file, v4l2_selection& request);
Result SetSelection(File& file, v4l2_selection& request);
Result GetCropCapabilities(File& file, v4l2_cropcap& request);
Result GetCrop(File& file, v4l2_crop& request);
Result SetCrop(File& file, const v4l2_crop& request);

// buffer_handlers.cc
Result RequestBuffers(File& file, v4l2_requestbuffers& request);
Result CreateBuffers(File& file, abi::CreateBuffers& request);
Result RemoveBuffers(File& file, abi::RemoveBuffers& request);
Result ExportBuffer(File& file, v4l2_exportbuffer& request, host::Call& call);
void GatherPlanes(const File& file, const v4l2_buffer& request, host::Gather& gather);
void GatherMemory(const File& file, const v4l2_buffer& request, host::Gather& gather);
Result QueryBuffer(File& file, v4l2_buffer& request, host::Call& call);
Result PrepareBuffer(File& file, v4l2_buffer& request, host::Call& call);
Result QueueBuffer(File& file, v4l2_buffer& request, host::Call& call);
Result DequeueBuffer(File& file, v4l2_buffer& request, host::Call& call);
Result StreamOn(File& file, const uint32_t& type);
Result StreamOff(File& file, const uint32_t& type);

// bridge_handlers.cc: a plain node passes these on to its HDMI or analog source.
void GatherEdid(const File& file, const v4l2_edid& request, host::Gather& gather);
Result GetEdid(File& file, v4l2_edid& request, host::Call& call);
Result SetEdid(File& file, v4l2_edid& request, host::Call& call);
Result GetTimings(File& file, v4l2_dv_timings& reply);
Result SetTimings(File& file, v4l2_dv_timings& request);
Result QueryTimings(File& file, v4l2_dv_timings& reply);
Result EnumTimings(File& file, v4l2_enum_dv_timings& request);
Result GetTimingsCap(File& file, v4l2_dv_timings_cap& request);
Result GetStandard(File& file, v4l2_std_id& reply);
Result SetStandard(File& file, const v4l2_std_id& request);
Result QueryStandard(File& file, v4l2_std_id& reply);
Result EnumStandards(File& file, v4l2_standard& request);

}  // namespace v4l2emu::video
