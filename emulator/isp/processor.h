// Turns a raw frame into statistics and pictures. This runs on a worker thread.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "emulator/abi/format.h"
#include "emulator/isp/settings.h"
#include "emulator/isp/statistics.h"
#include "emulator/pixels/image.h"
#include "emulator/pixels/picture.h"
#include "emulator/pixels/renderer.h"
#include "emulator/pixels/stage_cache.h"

namespace v4l2emu::isp {

struct Output {
  Rect crop;  // Of the raw frame. Empty means all of it.
  // The crop is scaled to this size. The code and colorimetry choose RGB, or a kind of YUV; a Bayer
  // code bypasses the chain.
  abi::Format format;
  uint32_t index = 0;  // Among the hardware's outputs.
};

struct Products {
  // One for each Output, for a pixels::Renderer to scale and pack. Their memory is the
  // processor's, so keep their renderers on the same thread as it.
  std::vector<pixels::Picture> pictures;
  Statistics statistics;
};

// Keeps memory, and the stages of `raw` that do not change, from frame to frame. The products
// depend on the arguments alone. Use it from one thread at a time.
class Processor {
 public:
  // The settings' places are pixels of `raw`, so a crop or scaler that comes before the meters is
  // part of that picture. One that is not Bayer or grey bypasses the chain, and is not measured.
  // Fails only for lack of memory.
  absl::StatusOr<Products> Process(const pixels::Picture& raw, const Settings& settings,
                                   std::span<const Output> outputs);

 private:
  pixels::ImagePool pool_{pixels::Renderer::kDefaultMemoryLimit};
  pixels::StageCache stages_;
};

}  // namespace v4l2emu::isp
