// The blocks of the ISP, run in one pass over a frame, so that each line stays in the cache.
#pragma once

#include <span>

#include "emulator/isp/kernels.h"
#include "emulator/isp/settings.h"
#include "emulator/isp/statistics.h"
#include "emulator/pixels/image.h"

namespace v4l2emu::isp {

// The chain's result in one encoding.
struct Rendition {
  FixedMatrix encoder;
  pixels::Image image;  // As high as the frame, and as wide in whole batches.
};

// `raw` is Bayer or grey.
Statistics RunChain(const pixels::Image& raw, const Settings& settings,
                    std::span<const Rendition> renditions);

}  // namespace v4l2emu::isp
