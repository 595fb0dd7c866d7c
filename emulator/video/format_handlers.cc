// Formats, frame sizes and frame intervals.
#include <algorithm>
#include <string_view>
#include <vector>

#include "emulator/abi/text.h"
#include "emulator/board/node_formats.h"
#include "emulator/video/file_io.h"
#include "emulator/video/handlers.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {
namespace {

Result EndOfList(uint32_t index, size_t count) {
  return Error(EINVAL, "the index is %d, and the list has %d entries", index, count);
}

ResultOr<std::vector<pipeline::SizeRange>> SizesOf(Node& node, uint32_t fourcc) {
  if (node.spec().opaque) return Lacks("frame sizes");
  for (const pipeline::NodeConfig* config :
       {node.ConfigFor(buffers::BufferType(node.described().video.value())),
        node.ConfigFor(V4L2_BUF_TYPE_META_CAPTURE)}) {
    if (config == nullptr) continue;
    if (const pixels::PixelFormat* pixel = buffers::Offered(config->spec(), fourcc)) {
      return config->Sizes(*pixel);
    }
  }
  RETURN_IF_ERROR(Error(node.described().errors.For("unlisted_code", EINVAL),
                        "the node has no pixel format %#x", fourcc));
  return node.config().Sizes(*node.config().format().pixel);
}

ResultOr<pipeline::NodeConfig&> ConfigOf(const File& file, uint32_t type) {
  if (pipeline::NodeConfig* config = file.node().ConfigFor(type)) return *config;
  return CheckType(file, type);
}

// The errno that the board gives for `cause`, if the node has buffers.
Result CheckNoBuffers(const Node& node, const pipeline::NodeConfig& config, std::string_view cause,
                      int usual) {
  if (!node.HasBuffers()) return Ok();
  return Error(config.spec().metadata ? usual : node.described().errors.For(cause, usual),
               "the queue has buffers; free them with REQBUFS first");
}

uint32_t FlagsOf(const board::Video& spec, const pixels::PixelFormat& pixel) {
  if (pixel.metadata()) return spec.opaque ? 0 : abi::kFormatFlagMetaLineBased;
  if (pixel.compressed()) return V4L2_FMT_FLAG_COMPRESSED;
  const bool converts = spec.plain && !spec.output && pixel.yuv();
  return converts ? V4L2_FMT_FLAG_CSC_YCBCR_ENC | V4L2_FMT_FLAG_CSC_QUANTIZATION : 0;
}

// Where the application configures the pads, it sets the interval on the sensor.
Result CheckHasIntervals(const pipeline::NodeConfig& config) {
  return config.Intervals(config.format().size).empty() ? Lacks("frame intervals") : Ok();
}

// Stores the adjusted format in the request, and says what changed.
Result Reply(File& file, const buffers::Format& adjusted, v4l2_format& request) {
  const buffers::Format asked = buffers::FromKernel(file.node().spec(), request);
  ToKernel(adjusted, request);
  if (asked.pixel == adjusted.pixel && asked.size == adjusted.size) return Ok();
  return Adjusted("%s became %s, the closest that the node has", Brief(asked), Brief(adjusted));
}

}  // namespace

Result EnumFormats(File& file, v4l2_fmtdesc& request) {
  ASSIGN_OR_RETURN(const pipeline::NodeConfig& config, ConfigOf(file, request.type));
  const board::Video& spec = config.spec();
  const uint32_t code = spec.io_mc ? request.mbus_code : 0;
  const std::vector<const pixels::PixelFormat*> fitting =
      code != 0 ? buffers::FormatsFor(spec, code) : std::vector<const pixels::PixelFormat*>();
  const size_t count = code != 0 ? fitting.size() : spec.pixel_formats.size();
  if (request.index >= count) return EndOfList(request.index, count);

  const pixels::PixelFormat& pixel =
      code != 0 ? *fitting[request.index]
                : *board::FindNodeFormat(spec, spec.pixel_formats[request.index]);
  request.flags = FlagsOf(spec, pixel);
  abi::CopyText(request.description, pixel.description);
  request.pixelformat = pixel.fourcc;
  request.mbus_code = code;
  return Ok();
}

Result EnumSizes(File& file, v4l2_frmsizeenum& request) {
  ASSIGN_OR_RETURN(const std::vector<pipeline::SizeRange> sizes,
                   SizesOf(file.node(), request.pixel_format));
  if (request.index >= sizes.size()) return EndOfList(request.index, sizes.size());
  auto [min, max, step] = sizes[request.index];
  if (file.node().spec().hide_size_align) step = {1, 1};
  const std::optional<geometry::Limits>& listed = file.node().described().video.value().listed_size;
  if (listed && min != max) {
    request.type = V4L2_FRMSIZE_TYPE_STEPWISE;
    // A board may have narrowed the `size` of its base.
    const geometry::Limits range = buffers::Narrowed(*listed, {.min = min, .max = max});
    request.stepwise = {range.min.width,  range.max.width,  range.align.width,
                        range.min.height, range.max.height, range.align.height};
  } else if (min == max) {
    request.type = V4L2_FRMSIZE_TYPE_DISCRETE;
    request.discrete = {min.width, min.height};
  } else {
    request.type = step == Size{1, 1} ? V4L2_FRMSIZE_TYPE_CONTINUOUS : V4L2_FRMSIZE_TYPE_STEPWISE;
    request.stepwise = {min.width, max.width, step.width, min.height, max.height, step.height};
  }
  return Ok();
}

Result EnumIntervals(File& file, v4l2_frmivalenum& request) {
  const pipeline::NodeConfig& config = file.node().config();
  RETURN_IF_ERROR(CheckHasIntervals(config));
  ASSIGN_OR_RETURN(const std::vector<pipeline::SizeRange> sizes,
                   SizesOf(file.node(), request.pixel_format));
  const Size size = {request.width, request.height};
  if (std::ranges::none_of(
          sizes, [&](const pipeline::SizeRange& range) { return range.Contains(size); })) {
    return Error(EINVAL, "the node has no size %s", ToString(size));
  }
  const std::vector<Fraction> intervals = config.Intervals(size);
  if (request.index >= intervals.size()) return EndOfList(request.index, intervals.size());
  request.type = V4L2_FRMIVAL_TYPE_DISCRETE;
  request.discrete = abi::ToKernel(intervals[request.index]);
  return Ok();
}

Result GetFormat(File& file, v4l2_format& request) {
  ASSIGN_OR_RETURN(const pipeline::NodeConfig& config, ConfigOf(file, request.type));
  const std::optional<v4l2_format>& unadjusted = file.node().unadjusted();
  buffers::ToKernel(config.format(), request);
  if (unadjusted && unadjusted->type == request.type) request = *unadjusted;
  return Ok();
}

Result TryFormat(File& file, v4l2_format& request) {
  ASSIGN_OR_RETURN(const pipeline::NodeConfig& config, ConfigOf(file, request.type));
  RETURN_IF_ERROR(CheckNoBuffers(file.node(), config, "busy_try", 0));
  return Reply(file, config.Adjust(buffers::FromKernel(file.node().spec(), request)), request);
}

Result SetFormat(File& file, v4l2_format& request) {
  ASSIGN_OR_RETURN(pipeline::NodeConfig & config, ConfigOf(file, request.type));
  Node& node = file.node();
  // There is nothing to set, so buffers are no obstacle.
  if (config.spec().opaque && config.spec().pixel_formats.size() == 1)
    return Reply(file, config.format(), request);
  RETURN_IF_ERROR(CheckNoBuffers(node, config, "busy_buffers", EBUSY));
  if (node.HasBuffers()) {
    buffers::Sanitize(request);
    node.unadjusted() = request;
    return Adjusted("the queue has buffers, so the driver stores the format unchecked");
  }
  const buffers::Format format = config.Adjust(buffers::FromKernel(file.node().spec(), request));
  RETURN_IF_ERROR(config.SetFormat(format));
  if (!config.spec().metadata) node.unadjusted().reset();
  return Reply(file, format, request);
}

Result GetParameters(File& file, v4l2_streamparm& request) {
  const Node& node = file.node();
  RETURN_IF_ERROR(CheckHasIntervals(node.config()));
  RETURN_IF_ERROR(CheckType(file, request.type));
  const v4l2_fract interval = abi::ToKernel(node.config().Interval());
  const uint32_t buffers = node.spec().io.read_write ? FileIo::BufferCount(node.spec()) : 0;
  std::ranges::fill(request.parm.raw_data, 0);
  if (node.spec().output) {
    request.parm.output = {V4L2_CAP_TIMEPERFRAME, 0, interval, 0, buffers};
  } else {
    request.parm.capture = {V4L2_CAP_TIMEPERFRAME, 0, interval, 0, buffers};
  }
  return Ok();
}

Result SetParameters(File& file, v4l2_streamparm& request) {
  Node& node = file.node();
  RETURN_IF_ERROR(CheckHasIntervals(node.config()));
  RETURN_IF_ERROR(file.CheckPriority());
  RETURN_IF_ERROR(CheckType(file, request.type));
  RETURN_IF_ERROR(node.config().SetInterval(abi::FromKernel(
      node.spec().output ? request.parm.output.timeperframe : request.parm.capture.timeperframe)));
  return GetParameters(file, request);
}

}  // namespace v4l2emu::video
