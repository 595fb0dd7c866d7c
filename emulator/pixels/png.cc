#include "emulator/pixels/png.h"

#include <png.h>

#include "absl/strings/str_cat.h"
#include "emulator/pixels/convert.h"
#include "emulator/pixels/packing.h"
#include "emulator/pixels/stage_cache.h"

namespace v4l2emu::pixels {
namespace {

struct Png : png_image {
  Png() : png_image() { version = PNG_IMAGE_VERSION; }
  Png(const Png&) = delete;
  Png& operator=(const Png&) = delete;
  ~Png() { png_image_free(this); }

  absl::Status Failure() const {
    return absl::InternalError(absl::StrCat("cannot write the PNG: ", message));
  }
};

const PixelFormat& Rgb24() { return *FindPixelFormat(V4L2_PIX_FMT_RGB24); }

}  // namespace

absl::StatusOr<std::string> EncodePng(const Picture& picture) {
  ImagePool pool;
  StageCache cache;
  const absl::StatusOr<uint64_t> planned = cache.Plan(picture);
  if (!planned.ok()) return planned.status();
  const Image image = Convert(cache.Draw(pool), kRgb, pool);
  if (!image) return OutOfMemory(picture.format.size);
  const size_t stride = size_t{image.width()} * 3;
  const std::shared_ptr<uint8_t> rgb = pool.Allocate(stride * image.height());
  if (rgb == nullptr) return OutOfMemory(image.size());
  Pack(image, Rgb24(), {{{rgb.get(), stride}}});

  Png png;
  png.width = image.width();
  png.height = image.height();
  png.format = PNG_FORMAT_RGB;
  png.flags = PNG_IMAGE_FLAG_FAST;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  const std::shared_ptr<uint8_t> file = pool.Allocate(size);
  if (file == nullptr) return OutOfMemory(image.size());
  if (png_image_write_to_memory(&png, file.get(), &size, 0, rgb.get(), 0, nullptr) == 0) {
    return png.Failure();
  }
  return std::string(reinterpret_cast<const char*>(file.get()), size);
}

}  // namespace v4l2emu::pixels
