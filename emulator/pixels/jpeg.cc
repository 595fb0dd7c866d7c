#include "emulator/pixels/jpeg.h"

#include <turbojpeg.h>

#include <memory>

#include "absl/strings/str_cat.h"
#include "emulator/pixels/packing.h"
#include "emulator/pixels/scale.h"

namespace v4l2emu::pixels {
namespace {

constexpr int kQuality = 85;

using Handle = std::unique_ptr<void, decltype(&tjDestroy)>;

absl::Status Failure(const Handle& handle) {
  return absl::InvalidArgumentError(absl::StrCat("bad JPEG: ", tjGetErrorStr2(handle.get())));
}

}  // namespace

absl::StatusOr<Jpeg> EncodeJpeg(const Image& image, ImagePool& pool) {
  // The library reads whole pairs of pixels, also where the width is odd.
  const Size even = {RoundUp(image.width(), 2), image.height()};
  const Size half = {even.width / 2, even.height};
  const std::array<Image, 3> channels = {Scale(image.Channel(0), even, pool),
                                         Scale(image.Channel(1), half, pool),
                                         Scale(image.Channel(2), half, pool)};
  std::array<const uint8_t*, 3> planes = {};
  std::array<int, 3> strides = {};
  for (size_t i = 0; i < channels.size(); ++i) {
    if (!channels[i]) return OutOfMemory(image.size());
    planes[i] = channels[i].plane(0).data;
    strides[i] = channels[i].plane(0).pitch();
  }
  const Handle handle(tjInitCompress(), tjDestroy);
  uint8_t* data = nullptr;
  unsigned long size = 0;
  const int result = tjCompressFromYUVPlanes(
      handle.get(), planes.data(), static_cast<int>(image.width()), strides.data(),
      static_cast<int>(image.height()), TJSAMP_422, &data, &size, kQuality, 0);
  Jpeg jpeg = {std::shared_ptr<uint8_t>(data, tjFree), size};
  if (result != 0) return Failure(handle);
  return jpeg;
}

}  // namespace v4l2emu::pixels
