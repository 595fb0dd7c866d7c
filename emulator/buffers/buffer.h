// A buffer of a video node, and its conversions to and from struct v4l2_buffer.
#pragma once

#include <linux/videodev2.h>

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/buffers/format.h"
#include "emulator/buffers/memory.h"
#include "emulator/host/call.h"
#include "emulator/host/scheduler.h"

namespace v4l2emu::buffers {

struct Plane {
  uint32_t min_length = 0;  // What the buffer was created for.
  v4l2_plane view = {};     // As the client sees it.
  Memory::Pointer memory;   // Null until a USERPTR or DMABUF plane is first prepared.
};

// What a frame leaves on its buffer.
struct Stamp {
  uint32_t sequence = 0;
  host::Time time = {};
  uint32_t field = V4L2_FIELD_ANY;
  bool corrupt = false;
  std::shared_ptr<const host::FrameRecord> record;  // Only from an engine.
};

struct Buffer {
  enum class State { kDequeued, kQueued, kDone };

  uint32_t index = 0;
  State state = State::kDequeued;
  bool prepared = false;
  uint32_t flags = 0;  // Those that the client chooses.
  Stamp stamp;
  std::vector<Plane> planes;
  std::vector<uint8_t> parameters;  // For an ISP, as they were when the buffer was prepared.
};

// Takes the client's description of a dequeued buffer, and gets hold of its memory. `planes` are
// those of a multi-planar `request`.
Result Prepare(Buffer& buffer, const v4l2_buffer& request, std::span<const v4l2_plane> planes,
               const Format& format, const host::Call& call);

// Describes the buffer in a struct whose `type` and `memory` are set.
void Describe(const Buffer& buffer, v4l2_buffer& into, std::span<v4l2_plane> planes);

}  // namespace v4l2emu::buffers
