#include "emulator/streaming/pictures.h"

#include <linux/media-bus-format.h>

#include <algorithm>
#include <utility>

#include "emulator/abi/bus_code.h"
#include "emulator/abi/names.h"
#include "emulator/streaming/port.h"

namespace v4l2emu::streaming {
namespace {

using pixels::Picture;

// `crop` of `input`, placed at `compose` in a picture of `format`.
PicturePointer Place(PicturePointer input, const Rect& crop, const Rect& compose,
                     const abi::Format& format) {
  pixels::Composition composition = {{}, format.size, Rect::Of(format.size)};
  if (input != nullptr) composition.layers.push_back({std::move(input), crop, compose});
  return std::make_shared<Picture>(Picture{format, std::move(composition)});
}

// The two fields of a frame show the same moment.
PicturePointer Woven(const PicturePointer& field, uint32_t order) {
  const Rect half = Rect::Of(field->format.size);
  abi::Format format = field->format;
  format.size.height *= 2;
  format.field = order;
  const Rect whole = Rect::Of(format.size);
  if (!V4L2_FIELD_IS_SEQUENTIAL(order)) return Place(field, half, whole, format);
  const Rect lower = {0, static_cast<int32_t>(half.height), half.width, half.height};
  return std::make_shared<Picture>(Picture{
      format,
      pixels::Composition{{{field, half, half}, {field, half, lower}}, format.size, whole}});
}

// The code of the pad that an output node feeds, or RGB for a display.
uint32_t OutputCode(const Port& port) {
  const abi::Format* format = pipeline::LinkedFormat(port.context().hardware, port.entity());
  return format != nullptr ? format->code : MEDIA_BUS_FMT_RGB888_1X24;
}

}  // namespace

PicturePointer Describer::At(pipeline::StreamRef sink) {
  const std::vector<board::PadRef> remotes = pipeline::Remotes(context_.hardware, sink.pad());
  if (remotes.empty()) return nullptr;
  const pipeline::StreamRef source = {remotes.front().entity,
                                      {remotes.front().pad, sink.at.stream}};
  if (const auto found = sent_.find(source); found != sent_.end()) return found->second;
  return sent_[source] = From(source);
}

PicturePointer Describer::From(pipeline::StreamRef source) {
  if (const std::optional<PicturePointer> picture = stand_in_ ? stand_in_(source) : std::nullopt)
    return *picture;
  subdev::Subdev* subdev = context_.hardware.subdevs[source.entity];
  if (subdev == nullptr) return context_.ports[source.entity]->shown();
  if (subdev->source() != nullptr && !subdev->source()->CheckSignal().ok()) return nullptr;
  PicturePointer picture = subdev->Describe(source.at, [&](board::PadStream sink) {
    return At({source.entity, sink});
  });
  if (!scene_frame_ || !picture || !std::holds_alternative<pixels::Exposure>(picture->origin)) {
    return picture;
  }
  auto renumbered = std::make_shared<Picture>(*picture);
  std::get<pixels::Exposure>(renumbered->origin).frame = *scene_frame_;
  return renumbered;
}

Arriving DescribeCapture(const Port& port, const Rect& crop, Describer& describer) {
  Arriving arriving = {describer.At({port.entity()}), port.config().format()};
  if (arriving.picture == nullptr) {
    arriving.picture = Black(arriving.format.size);
    return arriving;
  }
  // DMA converts nothing, so unless the application says otherwise the pad's encoding is kept.
  abi::Colorimetry& stated = arriving.format.colorimetry;
  const bool unsaid =
      stated.encoding == V4L2_YCBCR_ENC_DEFAULT && stated.quantization == V4L2_QUANTIZATION_DEFAULT;
  // Where the driver does not look at the colorimetry, it is only a label.
  const bool label =
      port.spec().colorimetry || port.context().hardware.entity(port.entity()).unchecked.everything;
  if (!port.spec().plain && (unsaid || label) && !arriving.format.pixel->compressed()) {
    stated = arriving.picture->format.colorimetry;
  }
  if (buffers::Weaves(port.spec(), arriving.format, arriving.picture->format.field)) {
    arriving.picture = Woven(arriving.picture, arriving.format.field);
  }
  if (port.spec().crop || port.spec().scaler)
    arriving.picture = Cropped(arriving.picture, crop, crop.size());
  return arriving;
}

PicturePointer DescribeBuffer(const Arriving& arriving, const Rect& compose) {
  const Rect input = Rect::Of(arriving.picture->format.size);
  const bool same = compose == input && arriving.format.size == input.size();
  if (same || arriving.format.pixel->metadata()) return arriving.picture;
  return Place(arriving.picture, input, compose, {MEDIA_BUS_FMT_RGB888_1X24, arriving.format.size});
}

PicturePointer DescribeOutput(const Port& port, std::shared_ptr<const pixels::StoredFrame> frame) {
  const buffers::Format& buffer = port.config().format();
  const pipeline::Selections selections = port.config().selections();
  abi::Format format = {OutputCode(port), buffer.size, buffer.field, buffer.colorimetry};
  // The buffer's range describes its own samples, not those of a display.
  if (!buffer.pixel->Fits(format.code)) format.colorimetry = abi::DefaultColorimetry(format.code);
  auto whole = std::make_shared<Picture>(Picture{format, pixels::Stored{std::move(frame)}});
  format.size = selections.canvas();
  return Place(std::move(whole), selections.crop(), selections.compose(), format);
}

PicturePointer Cropped(PicturePointer picture, const Rect& crop, Size size) {
  abi::Format format = picture->format;
  if (crop == Rect::Of(format.size) && size == format.size) return picture;
  format.size = size;
  return Place(std::move(picture), crop, Rect::Of(size), format);
}

PicturePointer Black(Size size) {
  size = {std::max(size.width, 1U), std::max(size.height, 1U)};
  return Place(nullptr, {}, {}, {MEDIA_BUS_FMT_RGB888_1X24, size});
}

abi::Format BusFormatOf(const buffers::Format& format) {
  const pixels::PixelFormat& pixel = *format.pixel;
  uint32_t code = pixel.yuv() ? MEDIA_BUS_FMT_YUV8_1X24 : MEDIA_BUS_FMT_RGB888_1X24;
  if (!pixel.yuv() && pixel.samples.family != abi::CodeFamily::kRgb) {
    const auto codes = abi::kBusCodes.entries();
    const auto fits = [&](const abi::Named& named) { return pixel.FitsExactly(named.value); };
    if (const auto found = std::ranges::find_if(codes, fits); found != codes.end())
      code = found->value;
  }
  return {code, format.size, format.field, format.colorimetry};
}

}  // namespace v4l2emu::streaming
