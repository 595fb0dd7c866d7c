// Frames that applications give to output nodes.
#pragma once

#include <memory>
#include <utility>

#include "absl/status/statusor.h"
#include "emulator/pixels/frame_buffer.h"
#include "emulator/pixels/image.h"
#include "emulator/pixels/picture.h"

namespace v4l2emu::pixels {

class StoredFrame {
 public:
  explicit StoredFrame(Image image) : image_(std::move(image)) {}

  const Image& image() const { return image_; }

 private:
  Image image_;
};

// Copies the frame, and only reads `buffer`. A Picture whose origin is the result shows all of it,
// scaled and converted to the Picture's format. Fails if the buffer is too small or does not
// decode.
absl::StatusOr<std::shared_ptr<const StoredFrame>> StoreFrame(const FrameBuffer& buffer);

}  // namespace v4l2emu::pixels
