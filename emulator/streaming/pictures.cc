#include "emulator/streaming/pictures.h"

#include <linux/media-bus-format.h>

#include <map>
#include <utility>

#include "emulator/pipeline/pipeline.h"
#include "emulator/streaming/port.h"

namespace v4l2emu::streaming {
namespace {

using pixels::Picture;
using PicturePointer = std::shared_ptr<const Picture>;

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

class Describer {
 public:
  Describer(const Context& context, std::optional<uint64_t> scene_frame)
      : context_(context), scene_frame_(scene_frame) {}

  // Null if nothing arrives.
  PicturePointer At(pipeline::StreamRef sink) {
    const std::vector<board::PadRef> remotes = pipeline::Remotes(context_.hardware, sink.pad());
    if (remotes.empty()) return nullptr;
    const pipeline::StreamRef source = {remotes.front().entity,
                                        {remotes.front().pad, sink.at.stream}};
    // Paths that part and meet again share one picture, and so one drawing.
    if (const auto found = sent_.find(source); found != sent_.end()) return found->second;
    return sent_[source] = From(source);
  }

 private:
  PicturePointer From(pipeline::StreamRef source) {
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

  const Context& context_;
  std::optional<uint64_t> scene_frame_;
  std::map<pipeline::StreamRef, PicturePointer> sent_;
};

// The code of the pad that an output node feeds, or RGB for a display.
uint32_t OutputCode(const Port& port) {
  const abi::Format* format = pipeline::LinkedFormat(port.context().hardware, port.entity());
  return format != nullptr ? format->code : MEDIA_BUS_FMT_RGB888_1X24;
}

}  // namespace

Arriving DescribeCapture(const Port& port, const Rect& crop, std::optional<uint64_t> scene_frame) {
  Arriving arriving = {Describer(port.context(), scene_frame).At({port.entity()}),
                       port.config().format()};
  if (arriving.picture == nullptr) {
    arriving.picture = Place(nullptr, {}, {}, {MEDIA_BUS_FMT_RGB888_1X24, arriving.format.size});
    return arriving;
  }
  abi::Format format = arriving.picture->format;
  // DMA converts nothing, so unless the application says otherwise the pad's encoding is kept.
  abi::Colorimetry& stated = arriving.format.colorimetry;
  const bool unsaid =
      stated.encoding == V4L2_YCBCR_ENC_DEFAULT && stated.quantization == V4L2_QUANTIZATION_DEFAULT;
  // Where the driver does not look at the colorimetry, it is only a label.
  const bool label =
      port.spec().colorimetry || port.context().hardware.entity(port.entity()).unchecked.everything;
  if (!port.spec().plain && (unsaid || label) && !arriving.format.pixel->compressed()) {
    stated = format.colorimetry;
  }
  if (buffers::Weaves(port.spec(), arriving.format, format.field)) {
    arriving.picture = Woven(arriving.picture, arriving.format.field);
    format = arriving.picture->format;
  }
  if ((port.spec().crop || port.spec().scaler) && crop != Rect::Of(format.size)) {
    format.size = crop.size();
    arriving.picture = Place(arriving.picture, crop, Rect::Of(format.size), format);
  }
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

}  // namespace v4l2emu::streaming
