#include "emulator/host/call.h"

#include <algorithm>

namespace v4l2emu::host {

bool Call::Holds(const Needs& needs) const {
  return std::equal(needs.ranges.begin(), needs.ranges.end(), blocks.begin(), blocks.end(),
                    [](const Range& range, const Block& block) {
                      return block.range == range && block.bytes.size() == range.size;
                    });
}

std::span<std::byte> Call::Find(uint64_t address, size_t size) {
  // The argument is skipped, so that a pointer back into it cannot change it under a handler.
  for (size_t i = 1; i < blocks.size(); ++i) {
    if (blocks[i].range.address == address && blocks[i].bytes.size() == size)
      return blocks[i].bytes;
  }
  return {};
}

std::span<const std::byte> Gather::Bytes(uint64_t address, size_t size, bool in, bool out) {
  if (size == 0) return {};
  if (size > kMaxCallBytes - bytes_ || needs_.ranges.size() == kMaxCallRanges) {
    overflowed_ = true;
    return {};
  }
  const Range range = {address, static_cast<uint32_t>(size), in, out};
  const size_t index = needs_.ranges.size();
  needs_.ranges.push_back(range);
  bytes_ += size;
  if (index >= call_.blocks.size()) return {};
  const Block& block = call_.blocks[index];
  if (block.range != range || block.bytes.size() != size) return {};
  return block.bytes;
}

}  // namespace v4l2emu::host
