// Client memory through CUSE's retry.
//
// The kernel delivers an ioctl with no data, and again with whatever ranges the reply asked for. It
// says neither which ranges those were nor which call they belong to. No state is kept between
// rounds: asking the file for its needs over the delivered bytes finds the same ranges again.
#pragma once

#include <sys/uio.h>

#include <cstddef>
#include <span>

#include "absl/container/inlined_vector.h"
#include "emulator/host/call.h"
#include "emulator/ioctl/file.h"

namespace v4l2emu::cuse {

struct Delivery {
  std::span<const std::byte> in;  // The `in` ranges, end to end.
  size_t out_size = 0;            // The sum of the `out` ranges.
};

struct Replayed {
  host::Needs needs;
  bool complete = false;  // If not, the kernel must be asked for needs.ranges.
};

// Fills call.blocks from `delivery`.
Replayed Replay(const ioctl::File& file, const Delivery& delivery, host::Call& call);

// Most calls have one range, and need no allocation for it.
using Vectors = absl::InlinedVector<iovec, 2>;

// The ranges that have the flag `direction`, as a retry names them.
Vectors RetryVectors(std::span<const host::Range> ranges, bool host::Range::*direction);

}  // namespace v4l2emu::cuse
