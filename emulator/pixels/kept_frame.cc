#include "emulator/pixels/kept_frame.h"

#include <hwy/cache_control.h>

#include <cstring>

#include "emulator/pixels/kernels.h"
#include "emulator/pixels/packing.h"
#include "emulator/pixels/planes.h"

namespace v4l2emu::pixels {
namespace {

// A queue of such buffers outgrows the cache, so fetching what is to be overwritten is wasted.
constexpr size_t kLargeBytes = size_t{4} << 20;

}  // namespace

KeptFrame::KeptFrame(const Image& image, const PixelFormat& format, ImagePool& pool) {
  const auto extent = [&](uint32_t plane) { return PlaneExtent(format, plane, image.size()); };
  const uint32_t count = PlaneCount(format);
  std::array<size_t, kMaxPlanes + 1> starts = {};
  for (uint32_t i = 0; i < count; ++i) {
    starts[i + 1] = starts[i] + size_t{extent(i).width} * extent(i).height;
  }
  memory_ = pool.Allocate(starts[count]);
  if (empty()) return;
  large_ = starts[count] >= kLargeBytes;

  Planes packed;
  for (uint32_t i = 0; i < count; ++i) packed[i] = {memory_.get() + starts[i], extent(i).width};
  Pack(image, format, packed);
  for (uint32_t i = 0; i < count; ++i) planes_[i] = LinesOf(packed[i], extent(i));
}

KeptFrame::Lines KeptFrame::LinesOf(const Plane& plane, Size extent) {
  Lines lines = {extent.width};
  for (uint32_t y = 0; y < extent.height; ++y) {
    lines.starts.push_back(plane.Repeats(y, extent.width) ? lines.starts[y - kLinePeriod]
                                                          : plane.Row(y));
  }
  return lines;
}

void KeptFrame::CopyTo(const Planes& to) const {
  for (size_t i = 0; i < planes_.size(); ++i) {
    const Lines& lines = planes_[i];
    for (size_t y = 0; y < lines.starts.size(); ++y) {
      if (large_) {
        BestKernels().stream(lines.starts[y], to[i].Row(y), lines.bytes);
      } else {
        std::memcpy(to[i].Row(y), lines.starts[y], lines.bytes);
      }
    }
  }
  hwy::FlushStream();
}

}  // namespace v4l2emu::pixels
