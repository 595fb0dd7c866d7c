#include "emulator/pixels/scene_formats.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/pixels/convert.h"
#include "emulator/pixels/exif.h"
#include "emulator/pixels/jpeg.h"
#include "emulator/pixels/scale.h"

namespace v4l2emu::pixels {
namespace {

constexpr uint64_t kMaxMegapixels = 128;

class StillScene final : public RecordedScene {
 public:
  explicit StillScene(Image image) : image_(std::move(image)) {}

  uint64_t Phase(uint64_t /*frame*/, Size /*array*/) const override { return 0; }
  size_t bytes() const override { return size_t{3} * image_.width() * image_.height(); }

 private:
  Image Frame(uint64_t /*phase*/, ImagePool& /*pool*/) const override { return image_; }

  Image image_;
};

absl::StatusOr<std::shared_ptr<const RecordedScene>> Still(const absl::StatusOr<Image>& stored,
                                                           std::string_view exif, ImagePool& pool) {
  if (!stored.ok()) return stored.status();
  Image image = Upright(*stored, exif, pool);
  if (!image) return OutOfMemory(stored->size());
  return std::make_shared<StillScene>(std::move(image));
}

}  // namespace

Image RecordedScene::Draw(uint64_t phase, Size array, const Rect& crop, Size size,
                          ImagePool& pool) const {
  const Image frame = Frame(phase, pool);
  // Scaling once is quicker and sharper than going by way of the array.
  if (crop == Rect::Of(array)) return Fit(frame, kRgb, size, pool);
  return Fit(Scale(frame, array, pool).Crop(crop), kRgb, size, pool);
}

absl::Status CheckDecodedSize(Size size) {
  if (!Rect::Of(size).empty() && size.width <= kMaxDimension && size.height <= kMaxDimension &&
      uint64_t{size.width} * size.height <= kMaxMegapixels * 1'000'000) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the picture is ", ToString(size), "; the limits are 1 to ", kMaxDimension,
                   " pixels a side and ", kMaxMegapixels, " megapixels"));
}

absl::StatusOr<std::shared_ptr<const RecordedScene>> ParseScene(std::string file, ImagePool& pool) {
  if (file.empty()) return absl::InvalidArgumentError("the file is empty");
  const std::span bytes(reinterpret_cast<const uint8_t*>(file.data()), file.size());
  if (file.starts_with("\x89PNG")) return Still(DecodePng(bytes, pool), ExifOfPng(file), pool);
  if (file.starts_with("\xff\xd8")) return Still(DecodeJpeg(bytes, pool), ExifOfJpeg(file), pool);
  if (file.starts_with("YUV4MPEG2 ")) return ParseY4m(std::move(file));
  return absl::InvalidArgumentError("not a PNG, JPEG or Y4M file");
}

}  // namespace v4l2emu::pixels
