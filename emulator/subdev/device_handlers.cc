// The ioctls about a sub-device as a whole.
#include <string>

#include "absl/strings/str_cat.h"
#include "emulator/subdev/flow.h"
#include "emulator/subdev/handlers.h"

namespace v4l2emu::subdev {

Result QueryCapabilities(File& file, v4l2_subdev_capability& reply) {
  const board::Entity& entity = file.subdev().spec();
  reply.version = file.kernel_version();
  reply.capabilities = (entity.read_only ? V4L2_SUBDEV_CAP_RO_SUBDEV : 0U) |
                       (file.HasRouting() ? abi::kSubdevCapStreams : 0U);
  return Ok();
}

Result GetClientCapabilities(File& file, abi::SubdevClientCapability& reply) {
  reply.capabilities = file.client_capabilities();
  return Ok();
}

Result SetClientCapabilities(File& file, abi::SubdevClientCapability& request) {
  request.capabilities &= abi::kClientCapStreams | abi::kClientCapIntervalUsesWhich;
  if (!file.subdev().spec().has_streams_api) request.capabilities &= ~abi::kClientCapStreams;
  file.set_client_capabilities(request.capabilities);
  return Ok();
}

Result LogStatus(File& file) {
  Subdev& subdev = file.subdev();
  std::string text =
      absl::StrCat("\"", subdev.spec().name, "\": ", subdev.streaming() ? "streaming" : "idle");
  if (const Source* source = subdev.source()) {
    const Result signal = source->CheckSignal();
    absl::StrAppend(&text, "\n  ",
                    signal.ok() ? "a frame every " + ToString(source->FrameInterval()) + " s"
                                : signal.reason());
  }
  for (const auto& [at, stream] : subdev.active().streams) {
    absl::StrAppend(&text, "\n  pad ", NameOf(subdev.spec(), at), ": ", Full(stream.format));
  }
  for (const std::string& line : subdev.controls().Status()) absl::StrAppend(&text, "\n  ", line);
  file.log().Write(host::Log::Level::kNotice, text);
  return Ok();
}

}  // namespace v4l2emu::subdev
