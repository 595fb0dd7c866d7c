#include "emulator/pixels/kept_frame.h"

#include "emulator/pixels/kernels.h"
#include "emulator/pixels/packing.h"
#include "emulator/pixels/planes.h"

namespace v4l2emu::pixels {

KeptFrame::KeptFrame(const Image& image, const PixelFormat& format, ImagePool& pool) {
  const auto extent = [&](uint32_t plane) { return PlaneExtent(format, plane, image.size()); };
  const uint32_t count = PlaneCount(format);
  std::array<size_t, kMaxPlanes + 1> starts = {};
  for (uint32_t i = 0; i < count; ++i) {
    starts[i + 1] = starts[i] + size_t{extent(i).width} * extent(i).height;
  }
  memory_ = pool.Allocate(starts[count]);
  if (empty()) return;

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
  const Kernels& kernels = BestKernels();
  for (size_t i = 0; i < planes_.size(); ++i) {
    const Lines& lines = planes_[i];
    for (size_t y = 0; y < lines.starts.size(); ++y) {
      kernels.copy(lines.starts[y], to[i].Row(y), lines.bytes);
    }
  }
}

}  // namespace v4l2emu::pixels
