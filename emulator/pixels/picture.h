// A description of one frame: where its pixels come from and what each block does to them.
// The thread that owns device state writes it; a worker draws it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <variant>
#include <vector>

#include "emulator/abi/format.h"
#include "emulator/geometry/geometry.h"
#include "emulator/pixels/light.h"

namespace v4l2emu::pixels {

class Scene;
class StoredFrame;
struct Optics;
struct Picture;

enum class TestPattern { kOff, kBars, kFade, kSolid, kNoise };

// A sensor's view of its scene: `crop` of the array, scaled (binned) to the format, then flipped.
// The format's code gives the mosaic of the result.
struct Exposure {
  std::shared_ptr<const Scene> scene;
  uint64_t frame = 0;  // Counts from the start of streaming; moving scenes depend on it.
  Size array;          // The scene fills this.
  Rect crop;
  bool horizontal_flip = false;
  bool vertical_flip = false;
  double gain = 1;           // Multiplies the signal above black. At 1, white is full scale.
  uint32_t black_level = 0;  // On a 16-bit scale. Raw codes only.
  bool linear = false;       // Undoes the scene's sRGB curve. Raw codes only.
  TestPattern pattern = TestPattern::kOff;  // Replaces the scene, and ignores the gain.
  Light light;
  std::shared_ptr<const Optics> optics;  // Null: the lens and the sensor are ideal.
  double amplification = 1;              // The part of `gain` that multiplies the noise too.
};

// `crop` of the input, scaled into `compose` on the canvas.
struct Layer {
  std::shared_ptr<const Picture> input;
  Rect crop;
  Rect compose;
};

// A block's work: layers on a black canvas, later ones on top, of which `crop` is scaled and
// converted to the format. Rectangles may reach past what they refer to; they are clipped.
struct Composition {
  std::vector<Layer> layers;
  Size canvas;
  Rect crop;
};

// A frame that an application gave to an output node.
struct Stored {
  std::shared_ptr<const StoredFrame> frame;
};

// Metadata: the first bytes of the frame, whose rest is zero.
struct Bytes {
  std::vector<uint8_t> data;
};

struct Picture {
  abi::Format format;
  std::variant<Exposure, Composition, Stored, Bytes> origin;
};

}  // namespace v4l2emu::pixels
