#include "emulator/pixels/compose.h"

#include <algorithm>

#include "emulator/pixels/convert.h"

namespace v4l2emu::pixels {
namespace {

// `rect` as seen from a corner that is near it.
Rect Relative(const Rect& rect, int64_t left, int64_t top) {
  return {static_cast<int32_t>(rect.left - left), static_cast<int32_t>(rect.top - top), rect.width,
          rect.height};
}

// The layer at the size of its compose rectangle. Between mosaics the samples only move.
Image DrawLayer(const Layer& layer, const Image& input, const Encoding& canvas, ImagePool& pool) {
  const Rect crop = layer.crop.Intersect(Rect::Of(layer.input->format.size));
  if (crop.empty()) return pool.Black(canvas, layer.compose.size());
  const Image part = input.Crop(crop);
  const bool mosaics = part.encoding().bayer() && canvas.bayer();
  return Fit(part, mosaics ? part.encoding().WithDepth(canvas.depth) : canvas, layer.compose.size(),
             pool);
}

// A mosaic is made last, so that it is not scaled. One that comes in sets the canvas's phase.
Encoding CanvasEncoding(const Layer& first, const Image& input, const Rect& window,
                        const Encoding& to) {
  if (!to.bayer()) return to;
  if (!input.encoding().bayer()) return kRgb;
  return input.encoding()
      .At(std::max(first.crop.left, 0), std::max(first.crop.top, 0))
      .At(int64_t{window.left} - first.compose.left, int64_t{window.top} - first.compose.top);
}

}  // namespace

Rect Window(const Composition& composition) {
  return composition.crop.Intersect(Rect::Of(composition.canvas));
}

bool Shows(const Layer& layer, const Rect& window) {
  return layer.input != nullptr && !Rect::Of(layer.input->format.size).empty() &&
         !layer.compose.Intersect(window).empty();
}

Image Compose(const Composition& composition, std::span<const Image> inputs, const Encoding& to,
              Size size, ImagePool& pool) {
  if (inputs.empty()) return pool.Black(to, size);
  const Rect window = Window(composition);
  Image canvas;
  size_t drawn = 0;
  for (const Layer& layer : composition.layers) {
    if (!Shows(layer, window)) continue;
    const Image& input = inputs[drawn++];
    const Encoding encoding = canvas ? canvas.encoding() : CanvasEncoding(layer, input, window, to);
    const int64_t left = int64_t{layer.compose.left} - window.left;
    const int64_t top = int64_t{layer.compose.top} - window.top;
    const Image image = DrawLayer(layer, input, encoding.At(left, top), pool);
    if (!image) return {};
    if (inputs.size() == 1 && layer.compose.Contains(window)) {
      canvas = image.Crop(Relative(window, layer.compose.left, layer.compose.top));
      break;
    }
    if (!canvas) canvas = pool.Black(encoding, window.size());
    if (!canvas) return {};
    Paste(image, left, top, canvas);
  }
  // A block that keeps the Bayer order knows nothing of colours, so odd offsets shift the phase.
  if (inputs[0].encoding().WithDepth(to.depth) == to && to.bayer()) {
    canvas = canvas.As(to.WithDepth(canvas.encoding().depth));
  }
  return Fit(canvas, to, size, pool);
}

void Paste(const Image& image, int64_t left, int64_t top, const Image& canvas) {
  const Rect overlap =
      Relative(Rect::Of(image.size()), -left, -top).Intersect(Rect::Of(canvas.size()));
  if (!overlap.empty()) canvas.Crop(overlap).CopyFrom(image.Crop(Relative(overlap, left, top)));
}

}  // namespace v4l2emu::pixels
