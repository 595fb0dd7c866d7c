// Draws pictures into a capture node's buffers.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "absl/status/statusor.h"
#include "emulator/pixels/frame_buffer.h"
#include "emulator/pixels/picture.h"

namespace v4l2emu::pixels {

struct Target {
  FrameBuffer buffer;
  // The picture is scaled and converted into this. Empty means the whole buffer.
  Rect compose;
  // What is written: black around `compose`. Empty means the same as `compose`. A byte that also
  // belongs to a pixel outside it is left alone. A compressed frame is always written whole.
  Rect padded;
};

// For each memory plane.
using BytesUsed = std::array<uint32_t, kMaxPlanes>;

// Keeps the parts of the last frame, so that only what changed is drawn again. Keep it for one
// stream, and use it from one thread at a time. It holds no pixels until the first frame.
class Renderer {
 public:
  static constexpr size_t kDefaultMemoryLimit = size_t{2} << 30;

  explicit Renderer(size_t memory_limit = kDefaultMemoryLimit);
  ~Renderer();

  // Fails, writing nothing, if the buffer is too small or drawing needs too much memory.
  absl::StatusOr<BytesUsed> Draw(const Picture& picture, const Target& target);

  // How many stages have been drawn rather than taken from the cache.
  uint64_t stages_drawn() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace v4l2emu::pixels
