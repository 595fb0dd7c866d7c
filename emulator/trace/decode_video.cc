// The arguments of video node ioctls.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "emulator/abi/names.h"
#include "emulator/abi/text.h"
#include "emulator/trace/decode.h"
#include "emulator/trace/notation.h"

namespace v4l2emu::trace {
namespace {

std::string Memory(uint32_t memory) {
  static constexpr abi::Named kKinds[] = {
      {"mmap", V4L2_MEMORY_MMAP}, {"userptr", V4L2_MEMORY_USERPTR}, {"dmabuf", V4L2_MEMORY_DMABUF}};
  return abi::Names(kKinds).NameOf(memory);
}

template <class Format>
Json Picture(const Format& a) {
  return {{"pixelformat", abi::FourccName(a.pixelformat)},
          {"size", Of(a.width, a.height)},
          {"field", abi::kFields.NameOf(a.field)},
          {"colorspace", abi::kColorspaces.NameOf(a.colorspace)}};
}

template <class Format>
Json Plane(const Format& a) {
  return {{"bytesperline", +a.bytesperline}, {"sizeimage", +a.sizeimage}};
}

template <class Buffer>
Json Extent(const Buffer& a) {
  return {{"length", a.length}, {"bytesused", a.bytesused}};
}

}  // namespace

void Decode(const int& a, host::Call& /*call*/, Json& out) { out = {{"value", a}}; }

void Decode(const uint32_t& a, host::Call& /*call*/, Json& out) { out = {{"value", a}}; }

void Decode(const v4l2_capability& a, host::Call& /*call*/, Json& out) {
  out = {{"driver", Text(a.driver)},
         {"card", Text(a.card)},
         {"bus_info", Text(a.bus_info)},
         {"version", abi::VersionText(a.version)},
         {"capabilities", Hex(a.capabilities)},
         {"device_caps", Hex(a.device_caps)}};
}

void Decode(const v4l2_fmtdesc& a, host::Call& /*call*/, Json& out) {
  out = {{"type", a.type},
         {"index", a.index},
         {"mbus_code", abi::kBusCodes.NameOf(a.mbus_code)},
         {"pixelformat", abi::FourccName(a.pixelformat)},
         {"flags", Hex(a.flags)}};
}

void Decode(const v4l2_frmsizeenum& a, host::Call& /*call*/, Json& out) {
  out = {{"index", a.index}, {"pixel_format", abi::FourccName(a.pixel_format)}};
  const v4l2_frmsize_stepwise& range = a.stepwise;
  if (a.type == V4L2_FRMSIZE_TYPE_DISCRETE) {
    out["size"] = Of(a.discrete.width, a.discrete.height);
  } else {
    out.update({{"min", Of(range.min_width, range.min_height)},
                {"max", Of(range.max_width, range.max_height)},
                {"step", Of(range.step_width, range.step_height)}});
  }
}

void Decode(const v4l2_frmivalenum& a, host::Call& /*call*/, Json& out) {
  out = {{"index", a.index},
         {"pixel_format", abi::FourccName(a.pixel_format)},
         {"size", Of(a.width, a.height)},
         {"type", a.type},
         {"interval", Of(a.discrete)}};
}

void Decode(const v4l2_format& a, host::Call& /*call*/, Json& out) {
  out = {{"type", a.type}};
  if (a.type == V4L2_BUF_TYPE_META_CAPTURE || a.type == V4L2_BUF_TYPE_META_OUTPUT) {
    out.update({{"dataformat", abi::FourccName(a.fmt.meta.dataformat)},
                {"buffersize", +a.fmt.meta.buffersize}});
  } else if (V4L2_TYPE_IS_MULTIPLANAR(a.type)) {
    out.update(Picture(a.fmt.pix_mp));
    for (uint32_t i = 0; i < std::min<uint32_t>(a.fmt.pix_mp.num_planes, VIDEO_MAX_PLANES); ++i) {
      out["planes"].push_back(Plane(a.fmt.pix_mp.plane_fmt[i]));
    }
  } else {
    out.update(Picture(a.fmt.pix));
    out.update(Plane(a.fmt.pix));
  }
}

void Decode(const v4l2_streamparm& a, host::Call& /*call*/, Json& out) {
  const bool output = V4L2_TYPE_IS_OUTPUT(a.type);
  out = {{"type", a.type},
         {"timeperframe", Of(output ? a.parm.output.timeperframe : a.parm.capture.timeperframe)}};
}

void Decode(const v4l2_input& a, host::Call& /*call*/, Json& out) {
  out = {{"index", a.index},
         {"name", Text(a.name)},
         {"type", a.type},
         {"status", Hex(a.status)},
         {"capabilities", Hex(a.capabilities)}};
}

void Decode(const v4l2_output& a, host::Call& /*call*/, Json& out) {
  out = {{"index", a.index},
         {"name", Text(a.name)},
         {"type", a.type},
         {"capabilities", Hex(a.capabilities)}};
}

void Decode(const v4l2_selection& a, host::Call& /*call*/, Json& out) {
  out = {{"type", a.type},
         {"target", abi::kSelectionTargets.NameOf(a.target)},
         {"flags", Hex(a.flags)},
         {"r", Of(a.r)}};
}

void Decode(const v4l2_cropcap& a, host::Call& /*call*/, Json& out) {
  out = {{"type", a.type},
         {"bounds", Of(a.bounds)},
         {"defrect", Of(a.defrect)},
         {"pixelaspect", Of(a.pixelaspect)}};
}

void Decode(const v4l2_crop& a, host::Call& /*call*/, Json& out) {
  out = {{"type", a.type}, {"c", Of(a.c)}};
}

void Decode(const v4l2_requestbuffers& a, host::Call& /*call*/, Json& out) {
  out = {{"type", a.type},
         {"memory", Memory(a.memory)},
         {"count", a.count},
         {"capabilities", Hex(a.capabilities)}};
}

void Decode(const abi::CreateBuffers& a, host::Call& call, Json& out) {
  out = {{"memory", Memory(a.memory)}, {"index", a.index}, {"count", a.count}};
  Decode(a.format, call, out["format"]);
}

void Decode(const abi::RemoveBuffers& a, host::Call& /*call*/, Json& out) {
  out = {{"type", a.type}, {"index", a.index}, {"count", a.count}};
}

void Decode(const v4l2_buffer& a, host::Call& call, Json& out) {
  out = {{"type", a.type},
         {"memory", Memory(a.memory)},
         {"index", a.index},
         {"flags", Hex(a.flags)},
         {"field", abi::kFields.NameOf(a.field)},
         {"sequence", a.sequence},
         {"timestamp", absl::StrFormat("%d.%06d", a.timestamp.tv_sec, a.timestamp.tv_usec)}};
  if (!V4L2_TYPE_IS_MULTIPLANAR(a.type)) {
    out.update(Extent(a));
    return;
  }
  for (const v4l2_plane& plane : call.Array<v4l2_plane>(a.m.planes, a.length))
    out["planes"].push_back(Extent(plane));
}

void Decode(const v4l2_exportbuffer& a, host::Call& /*call*/, Json& out) {
  out = {{"type", a.type}, {"index", a.index}, {"plane", a.plane}, {"flags", Hex(a.flags)}};
}

}  // namespace v4l2emu::trace
