#include "emulator/pixels/stored_frame.h"

#include "emulator/pixels/jpeg.h"
#include "emulator/pixels/packing.h"
#include "emulator/pixels/planes.h"

namespace v4l2emu::pixels {
namespace {

absl::StatusOr<Image> Decode(const FrameBuffer& buffer) {
  const PixelFormat& format = *buffer.format;
  ImagePool pool;
  if (format.compressed()) return DecodeJpeg(buffer.planes[0].memory, pool);
  const absl::StatusOr<Planes> planes = Locate(buffer);
  if (!planes.ok()) return planes.status();
  const Image image =
      pool.New(Encoding::Of(format.samples, buffer.colorimetry), WholeGroups(format, buffer.size));
  if (!image) return OutOfMemory(buffer.size);
  Unpack(*planes, format, image);
  return image.Crop(Rect::Of(buffer.size));
}

}  // namespace

absl::StatusOr<std::shared_ptr<const StoredFrame>> StoreFrame(const FrameBuffer& buffer) {
  if (absl::Status status = CheckFormat(buffer); !status.ok()) return status;
  absl::StatusOr<Image> image = Decode(buffer);
  if (!image.ok()) return image.status();
  return std::make_shared<const StoredFrame>(*std::move(image));
}

}  // namespace v4l2emu::pixels
