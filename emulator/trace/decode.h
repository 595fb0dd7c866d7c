// The arguments of ioctls as JSON, with the kernel's field names and media-ctl's notation.
#pragma once

#include <linux/media.h>

#include <cstdint>
#include <nlohmann/json_fwd.hpp>

#include "emulator/abi/subdev.h"
#include "emulator/abi/video.h"
#include "emulator/host/call.h"

namespace v4l2emu::trace {

using Json = nlohmann::ordered_json;

// A row of the ioctl table does not compile until its argument's type is here.
void Decode(const media_device_info& a, host::Call& call, Json& out);
void Decode(const media_entity_desc& a, host::Call& call, Json& out);
void Decode(const media_links_enum& a, host::Call& call, Json& out);
void Decode(const media_link_desc& a, host::Call& call, Json& out);
void Decode(const media_v2_topology& a, host::Call& call, Json& out);

void Decode(const v4l2_subdev_capability& a, host::Call& call, Json& out);
void Decode(const abi::SubdevClientCapability& a, host::Call& call, Json& out);
void Decode(const abi::SubdevCodeEnum& a, host::Call& call, Json& out);
void Decode(const abi::SubdevSizeEnum& a, host::Call& call, Json& out);
void Decode(const abi::SubdevFormat& a, host::Call& call, Json& out);
void Decode(const abi::SubdevIntervalEnum& a, host::Call& call, Json& out);
void Decode(const abi::SubdevInterval& a, host::Call& call, Json& out);
void Decode(const abi::SubdevSelection& a, host::Call& call, Json& out);
void Decode(const abi::SubdevCrop& a, host::Call& call, Json& out);
void Decode(const abi::SubdevRouting& a, host::Call& call, Json& out);
void Decode(const v4l2_edid& a, host::Call& call, Json& out);
void Decode(const v4l2_dv_timings& a, host::Call& call, Json& out);
void Decode(const v4l2_enum_dv_timings& a, host::Call& call, Json& out);
void Decode(const v4l2_dv_timings_cap& a, host::Call& call, Json& out);
void Decode(const v4l2_std_id& a, host::Call& call, Json& out);
void Decode(const v4l2_standard& a, host::Call& call, Json& out);

void Decode(const v4l2_queryctrl& a, host::Call& call, Json& out);
void Decode(const v4l2_query_ext_ctrl& a, host::Call& call, Json& out);
void Decode(const v4l2_querymenu& a, host::Call& call, Json& out);
void Decode(const v4l2_control& a, host::Call& call, Json& out);
void Decode(const v4l2_ext_controls& a, host::Call& call, Json& out);
void Decode(const v4l2_event_subscription& a, host::Call& call, Json& out);
void Decode(const v4l2_event& a, host::Call& call, Json& out);

void Decode(const int& a, host::Call& call, Json& out);
void Decode(const uint32_t& a, host::Call& call, Json& out);
void Decode(const v4l2_capability& a, host::Call& call, Json& out);
void Decode(const v4l2_fmtdesc& a, host::Call& call, Json& out);
void Decode(const v4l2_frmsizeenum& a, host::Call& call, Json& out);
void Decode(const v4l2_frmivalenum& a, host::Call& call, Json& out);
void Decode(const v4l2_format& a, host::Call& call, Json& out);
void Decode(const v4l2_streamparm& a, host::Call& call, Json& out);
void Decode(const v4l2_input& a, host::Call& call, Json& out);
void Decode(const v4l2_output& a, host::Call& call, Json& out);
void Decode(const v4l2_selection& a, host::Call& call, Json& out);
void Decode(const v4l2_cropcap& a, host::Call& call, Json& out);
void Decode(const v4l2_crop& a, host::Call& call, Json& out);
void Decode(const v4l2_requestbuffers& a, host::Call& call, Json& out);
void Decode(const abi::CreateBuffers& a, host::Call& call, Json& out);
void Decode(const abi::RemoveBuffers& a, host::Call& call, Json& out);
void Decode(const v4l2_buffer& a, host::Call& call, Json& out);
void Decode(const v4l2_exportbuffer& a, host::Call& call, Json& out);

}  // namespace v4l2emu::trace
