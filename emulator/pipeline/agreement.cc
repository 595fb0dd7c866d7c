#include "emulator/pipeline/agreement.h"

#include "emulator/pipeline/node_config.h"

namespace v4l2emu::pipeline {
namespace {

// A sink with field NONE takes any field order.
bool FieldsAgree(uint32_t source, uint32_t sink) {
  return source == sink || sink == V4L2_FIELD_NONE;
}

bool SizeFits(const NodeConfig& node, const buffers::Format& format, Size source) {
  const board::Video& spec = node.spec();
  const Selections selections = node.SelectionsFor(format, source);
  const bool scales = spec.scaler && (selections.crop().size() != format.size ||
                                      selections.compose().size() != format.size);
  if (const std::optional<Size>& block = spec.RulesFor(format.pixel->fourcc).block) {
    return !scales && format.size == Size{RoundUp(source.width, block->width),
                                          RoundUp(source.height, block->height)};
  }
  if (Selections::CropSetsFormat(spec)) return selections.crop().size() == format.size;
  if (!spec.output && spec.compose) return selections.Scalable();
  return scales || selections.canvas() == source;
}

}  // namespace

bool ColoursAgree(const abi::Colorimetry& a, const abi::Colorimetry& b) {
  if (a.colorspace == V4L2_COLORSPACE_DEFAULT || b.colorspace == V4L2_COLORSPACE_DEFAULT)
    return true;
  const auto same = [](uint32_t x, uint32_t y) { return x == y || x == 0 || y == 0; };
  return a.colorspace == b.colorspace && same(a.transfer, b.transfer) &&
         same(a.encoding, b.encoding) && same(a.quantization, b.quantization);
}

bool Agree(const abi::Format& source, const abi::Format& sink, const board::Pad& pad) {
  return (source.size == sink.size || pad.accepts_other_size) &&
         (source.code == sink.code || pad.accepts_other_code) &&
         (FieldsAgree(source.field, sink.field) || pad.accepts_other_field);
}

bool Fits(const NodeConfig& node, const buffers::Format& format, const abi::Format& pad,
          const board::Pad& sink) {
  const board::Video& spec = node.spec();
  Size source = pad.size;
  if (buffers::Weaves(spec, format, pad.field)) source.height *= 2;
  const bool size = SizeFits(node, format, source);
  const bool field =
      spec.output ? FieldsAgree(format.field, pad.field) : FieldsAgree(pad.field, format.field);
  return (size || sink.accepts_other_size) &&
         (buffers::Holds(spec, *format.pixel, pad.code) || sink.accepts_other_code) &&
         (field || (spec.weaves && pad.field == V4L2_FIELD_ALTERNATE) ||
          sink.accepts_other_field) &&
         (!spec.match_colorimetry || ColoursAgree(format.colorimetry, pad.colorimetry));
}

}  // namespace v4l2emu::pipeline
