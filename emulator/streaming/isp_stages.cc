#include "emulator/streaming/isp_stages.h"

#include <linux/media-bus-format.h>

#include <algorithm>
#include <utility>

#include "emulator/pipeline/node_config.h"
#include "emulator/pipeline/pipeline.h"

namespace v4l2emu::streaming {
namespace {

// Null for a pad without a format.
const subdev::StreamState* StateAt(const subdev::Subdev& subdev, uint32_t pad) {
  const auto found = subdev.running().streams.find({pad, 0});
  return found != subdev.running().streams.end() ? &found->second : nullptr;
}

// As much of `size` as fits, from even offsets so that a mosaic keeps its order.
Rect Centred(Size size, const Rect& within) {
  const uint32_t width = std::clamp(size.width, 1U, within.width);
  const uint32_t height = std::clamp(size.height, 1U, within.height);
  return {within.left + static_cast<int32_t>((within.width - width) / 4 * 2),
          within.top + static_cast<int32_t>((within.height - height) / 4 * 2), width, height};
}

// The largest middle part of `within` that has the proportions of `shape`.
Rect CentredLike(Size shape, const Rect& within) {
  return Centred(
      {within.height * shape.width / shape.height, within.width * shape.height / shape.width},
      within);
}

}  // namespace

PicturePointer IspInput(const subdev::Subdev& isp, PicturePointer arriving) {
  const board::Isp& spec = isp.spec().isp.value();
  const subdev::StreamState* sink = StateAt(isp, spec.input);
  if (arriving == nullptr) return Black(sink != nullptr ? sink->format.size : Size());
  if (sink == nullptr) return arriving;
  if (!spec.centred_stages) return Cropped(std::move(arriving), sink->crop, sink->compose.size());
  const Rect crop = Centred(sink->crop.size(), Rect::Of(arriving->format.size));
  return Cropped(std::move(arriving), crop, Centred(sink->compose.size(), crop).size());
}

isp::Output IspOutput(const pipeline::Hardware& hardware, board::PadRef source, Size input) {
  const subdev::Subdev& isp = *hardware.subdevs[source.entity];
  const std::vector<board::Pad>& pads = isp.spec().pads;
  isp::Output output = {.format = {MEDIA_BUS_FMT_RGB888_1X24, input},
                        .index = static_cast<uint32_t>(std::ranges::count(
                            pads.begin(), pads.begin() + source.pad, false, &board::Pad::sink))};
  const subdev::StreamState* state = StateAt(isp, source.pad);
  if (state != nullptr && state->format.code != MEDIA_BUS_FMT_FIXED &&
      !Rect::Of(state->format.size).empty()) {
    output.format = state->format;
    if (!pads[source.pad].independent) output.crop = state->crop;
    return output;
  }
  // Such a pad says nothing of the picture, so its node does.
  for (const board::PadRef remote : pipeline::Remotes(hardware, source)) {
    const pipeline::NodeConfig* node = hardware.nodes[remote.entity];
    if (node != nullptr && !node->spec().metadata) output.format = BusFormatOf(node->format());
  }
  if (const board::Isp& spec = isp.spec().isp.value(); spec.centred_stages) {
    output.crop = CentredLike(output.format.size,
                              Centred(StateAt(isp, spec.input)->format.size, Rect::Of(input)));
  }
  return output;
}

}  // namespace v4l2emu::streaming
