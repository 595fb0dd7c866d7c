// The ioctls of a sub-device node, but for controls and events. File::Admit has run before each.
#pragma once

#include "emulator/abi/result.h"
#include "emulator/abi/subdev.h"
#include "emulator/host/call.h"
#include "emulator/subdev/file.h"

namespace v4l2emu::subdev {

// device_handlers.cc
Result QueryCapabilities(File& file, v4l2_subdev_capability& reply);
Result GetClientCapabilities(File& file, abi::SubdevClientCapability& reply);
Result SetClientCapabilities(File& file, abi::SubdevClientCapability& request);
Result LogStatus(File& file);

// format_handlers.cc
Result EnumCodes(File& file, abi::SubdevCodeEnum& request);
Result EnumSizes(File& file, abi::SubdevSizeEnum& request);
Result GetFormat(File& file, abi::SubdevFormat& request);
Result SetFormat(File& file, abi::SubdevFormat& request);
Result EnumIntervals(File& file, abi::SubdevIntervalEnum& request);
Result GetInterval(File& file, abi::SubdevInterval& request);
Result SetInterval(File& file, abi::SubdevInterval& request);

// selection_handlers.cc
Result GetSelection(File& file, abi::SubdevSelection& request);
Result SetSelection(File& file, abi::SubdevSelection& request);
Result GetCrop(File& file, abi::SubdevCrop& request);
Result SetCrop(File& file, abi::SubdevCrop& request);

// routing_handlers.cc
void GatherRoutes(const File& file, const abi::SubdevRouting& request, host::Gather& gather);
Result GetRouting(File& file, abi::SubdevRouting& request, host::Call& call);
Result SetRouting(File& file, abi::SubdevRouting& request, host::Call& call);

// bridge_handlers.cc
void GatherEdid(const File& file, const v4l2_edid& request, host::Gather& gather);
Result GetEdid(File& file, v4l2_edid& request, host::Call& call);
Result SetEdid(File& file, v4l2_edid& request, host::Call& call);
Result GetTimings(File& file, v4l2_dv_timings& reply);
Result SetTimings(File& file, v4l2_dv_timings& request);
Result QueryTimings(File& file, v4l2_dv_timings& reply);
Result EnumTimings(File& file, v4l2_enum_dv_timings& request);
Result GetTimingsCap(File& file, v4l2_dv_timings_cap& request);
Result GetStandard(File& file, v4l2_std_id& reply);
Result SetStandard(File& file, v4l2_std_id& request);
Result QueryStandard(File& file, v4l2_std_id& reply);
Result EnumStandards(File& file, v4l2_standard& request);

}  // namespace v4l2emu::subdev
