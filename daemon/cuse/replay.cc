#include "daemon/cuse/replay.h"

namespace v4l2emu::cuse {

Replayed Replay(const ioctl::File& file, const Delivery& delivery, host::Call& call) {
  Delivery rest = delivery;
  Replayed result = {.needs = file.NeedsOf(call)};
  while (call.blocks.size() < result.needs.ranges.size()) {
    for (const host::Range& range : std::span(result.needs.ranges).subspan(call.blocks.size())) {
      const size_t in_size = range.in ? range.size : 0;
      const size_t out_size = range.out ? range.size : 0;
      if (in_size > rest.in.size() || out_size > rest.out_size) return result;
      host::Block& block = call.blocks.emplace_back();
      block.range = range;
      block.bytes.assign(rest.in.data(), rest.in.data() + in_size);
      block.bytes.resize(range.size);
      rest = {rest.in.subspan(in_size), rest.out_size - out_size};
    }
    result.needs = file.NeedsOf(call);
  }
  // Bytes are left over if the client or the device changed between two rounds.
  result.complete = rest.in.empty() && rest.out_size == 0;
  return result;
}

Vectors RetryVectors(std::span<const host::Range> ranges, bool host::Range::*direction) {
  Vectors vectors;
  for (const host::Range& range : ranges) {
    if (range.*direction) vectors.push_back({reinterpret_cast<void*>(range.address), range.size});
  }
  return vectors;
}

}  // namespace v4l2emu::cuse
