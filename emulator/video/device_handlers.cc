// Capabilities, priority, inputs and outputs.
#include <string>

#include "absl/strings/str_cat.h"
#include "emulator/abi/text.h"
#include "emulator/video/handlers.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {
namespace {

uint32_t DeviceCapabilities(const board::Video& spec) {
  uint32_t caps = spec.output ? V4L2_CAP_VIDEO_OUTPUT : V4L2_CAP_VIDEO_CAPTURE;
  if (spec.metadata) {
    caps = spec.output ? V4L2_CAP_META_OUTPUT : V4L2_CAP_META_CAPTURE;
  } else if (spec.multiplanar) {
    caps = spec.output ? V4L2_CAP_VIDEO_OUTPUT_MPLANE : V4L2_CAP_VIDEO_CAPTURE_MPLANE;
  }
  if (spec.as_metadata) caps |= V4L2_CAP_META_CAPTURE;
  if (spec.io.streaming()) caps |= V4L2_CAP_STREAMING;
  if (spec.io.read_write) caps |= V4L2_CAP_READWRITE;
  if (spec.io_mc) caps |= V4L2_CAP_IO_MC;
  return caps | V4L2_CAP_EXT_PIX_FORMAT;
}

// A node has one input or one output.
Result CheckConnector(const File& file, bool output, int64_t index = 0) {
  if (file.node().spec().output != output) return Lacks(output ? "outputs" : "inputs");
  if (index != 0) return Error(EINVAL, "the index is %d, and there is only 0", index);
  return Ok();
}

Result SetConnector(const File& file, bool output, int index) {
  RETURN_IF_ERROR(CheckConnector(file, output));
  RETURN_IF_ERROR(file.CheckPriority());
  return CheckConnector(file, output, index);
}

const std::string& ConnectorName(const Node& node) {
  return !node.spec().io_mc ? node.spec().connector : node.hardware().entity(node.entity()).name;
}

}  // namespace

Result CheckType(const File& file, uint32_t type) {
  const uint32_t own = buffers::BufferType(file.node().spec());
  return type == own ? Ok()
                     : Error(EINVAL, "the buffer type is %d, and the node's is %d", type, own);
}

Result QueryCapabilities(File& file, v4l2_capability& reply) {
  const Node& node = file.node();
  const board::DeviceInfo& device = node.hardware().graph.board().device;
  const board::Video& spec = node.described().video.value();
  abi::CopyText(reply.driver, spec.driver);
  abi::CopyText(reply.card, spec.card);
  abi::CopyText(reply.bus_info, device.bus_info);
  reply.version = device.driver_version;
  reply.device_caps = DeviceCapabilities(spec);
  reply.capabilities = V4L2_CAP_DEVICE_CAPS;
  for (const board::Entity& other : node.hardware().graph.board().entities) {
    if (!other.video || (spec.own_capabilities && &other != &node.described())) continue;
    reply.capabilities |= DeviceCapabilities(*other.video);
  }
  return Ok();
}

Result GetPriority(File& file, uint32_t& reply) {
  reply = file.HighestPriority();
  return Ok();
}

Result SetPriority(File& file, const uint32_t& request) { return file.SetPriority(request); }

Result EnumInputs(File& file, v4l2_input& request) {
  RETURN_IF_ERROR(CheckConnector(file, false, request.index));
  abi::CopyText(request.name, ConnectorName(file.node()));
  request.type = V4L2_INPUT_TYPE_CAMERA;
  subdev::Subdev* source = file.node().config().Source();
  if (source == nullptr) return Ok();
  if (!source->source()->CheckSignal().ok()) request.status = V4L2_IN_ST_NO_SIGNAL;
  if (source->hdmi() != nullptr) request.capabilities = V4L2_IN_CAP_DV_TIMINGS;
  if (const std::optional<board::Analog>& analog = source->spec().analog) {
    request.capabilities = V4L2_IN_CAP_STD;
    request.std = analog->supported;
  }
  return Ok();
}

Result GetInput(File& file, int& reply) {
  reply = 0;
  return CheckConnector(file, false);
}

Result SetInput(File& file, const int& request) { return SetConnector(file, false, request); }

Result EnumOutputs(File& file, v4l2_output& request) {
  RETURN_IF_ERROR(CheckConnector(file, true, request.index));
  abi::CopyText(request.name, ConnectorName(file.node()));
  request.type = V4L2_OUTPUT_TYPE_ANALOG;
  return Ok();
}

Result GetOutput(File& file, int& reply) {
  reply = 0;
  return CheckConnector(file, true);
}

Result SetOutput(File& file, const int& request) { return SetConnector(file, true, request); }

Result LogStatus(File& file) {
  Node& node = file.node();
  const pipeline::Selections selections = node.config().selections();
  const Node::Status counts = node.status();
  std::string status = absl::StrFormat(
      "status\n  format %s\n  crop %s, compose %s\n  %s, %d buffers, %d frames, %d dropped",
      Full(node.config().format()), ToString(selections.crop()), ToString(selections.compose()),
      counts.streaming ? "streaming" : "idle", counts.buffers, counts.frames, counts.dropped);
  for (const std::string& line : node.controls().Status()) absl::StrAppend(&status, "\n  ", line);
  node.Log(host::Log::Level::kNotice, status);
  return Ok();
}

}  // namespace v4l2emu::video
