// Moves a frame's pixels into or out of a buffer. Workers do this for pictures.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "emulator/buffers/buffer.h"
#include "emulator/buffers/format.h"
#include "emulator/host/out_of_memory.h"
#include "emulator/pixels/picture.h"
#include "emulator/pixels/renderer.h"

namespace v4l2emu::streaming {

// The result of `work`, or a failure if its images do not fit in memory.
template <class Work>
auto WithinMemory(Work work) {
  return host::UnlessOutOfMemory(work, [] {
    return absl::ResourceExhaustedError("the daemon has no memory for a frame of this size");
  });
}

// Holds a plane whose memory cannot be mapped while it is being drawn or decoded.
using Scratch = std::array<std::vector<uint8_t>, pixels::kMaxPlanes>;

class Painter {
 public:
  // Writes nothing outside `padded`.
  absl::StatusOr<pixels::BytesUsed> Paint(const pixels::Picture& picture,
                                          const buffers::Format& format, const Rect& compose,
                                          const Rect& padded, const buffers::Buffer& buffer);

 private:
  pixels::Renderer renderer_;
  Scratch scratch_;
};

// A painter for each worker that draws a stream's frames at the same time. A stream that never has
// two under way gets by with one, and its images.
class Painters {
 public:
  std::unique_ptr<Painter> Take();
  void Return(std::unique_ptr<Painter> painter);

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<Painter>> idle_;
};

// The payload of an opaque buffer. False if its memory is no longer there.
bool LoadBytes(const buffers::Buffer& buffer, std::vector<uint8_t>& bytes);
absl::StatusOr<pixels::BytesUsed> StoreBytes(std::span<const uint8_t> bytes,
                                             const buffers::Buffer& buffer);

// Notes in a capture buffer how much was written, which is nothing after a failure.
void SetBytesUsed(const absl::StatusOr<pixels::BytesUsed>& used, buffers::Buffer& buffer);

// A copy of the frame in an output buffer.
absl::StatusOr<std::shared_ptr<const pixels::StoredFrame>> Fetch(const buffers::Buffer& buffer,
                                                                 const buffers::Format& format,
                                                                 Scratch& scratch);

}  // namespace v4l2emu::streaming
