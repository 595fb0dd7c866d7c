// JPEG, through libjpeg-turbo.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "emulator/pixels/image.h"

namespace v4l2emu::pixels {

// To RGB, as it is stored: EXIF data is not looked at. A file that lacks part of its picture is
// refused, and any other flaw that libjpeg can pass over is not.
absl::StatusOr<Image> DecodeJpeg(std::span<const uint8_t> file, ImagePool& pool);

struct Jpeg {
  std::shared_ptr<uint8_t> data;
  size_t size = 0;
};

// Baseline 4:2:2, as webcams send. `image` is in kJpegYuv.
absl::StatusOr<Jpeg> EncodeJpeg(const Image& image, ImagePool& pool);

}  // namespace v4l2emu::pixels
