#include "daemon/socket/decode.h"

#include <cstring>

namespace v4l2emu::socket {
namespace {

static_assert(wire::kMaxRanges == host::kMaxCallRanges && wire::kMaxData == host::kMaxCallBytes);

// Moves `count` objects from the front of `bytes`.
template <class T>
bool Take(std::span<const std::byte>& bytes, T* into, size_t count) {
  const size_t size = count * sizeof(T);
  if (size > bytes.size()) return false;
  if (size > 0) std::memcpy(into, bytes.data(), size);
  bytes = bytes.subspan(size);
  return true;
}

bool DecodeIoctl(std::span<const std::byte>& bytes, Message& message) {
  const wire::Request& request = message.request;
  if (request.ranges > wire::kMaxRanges || request.descriptors > wire::kMaxDescriptors) {
    return false;
  }
  message.blocks.resize(request.ranges);
  size_t total = 0;
  for (host::Block& block : message.blocks) {
    wire::Range range;
    if (!Take(bytes, &range, 1)) return false;
    total += range.size;
    if (total > wire::kMaxData) return false;
    block.range = {range.address, range.size, (range.direction & wire::kIn) != 0,
                   (range.direction & wire::kOut) != 0};
  }
  message.descriptors.resize(request.descriptors);
  if (!Take(bytes, message.descriptors.data(), request.descriptors)) return false;
  for (host::Block& block : message.blocks) {
    block.bytes.resize(block.range.size);
    if (block.range.in && !Take(bytes, block.bytes.data(), block.bytes.size())) return false;
  }
  return true;
}

bool DecodeBody(std::span<const std::byte>& bytes, Message& message) {
  switch (message.request.op) {
    case wire::Op::kOpen:
      if (bytes.size() > wire::kMaxName) return false;
      message.name.resize(bytes.size());
      return Take(bytes, message.name.data(), message.name.size());
    case wire::Op::kIoctl:
      return DecodeIoctl(bytes, message);
    case wire::Op::kWrite:
      return message.request.size <= wire::kMaxWrite;
    case wire::Op::kJoin:
    case wire::Op::kRead:
    case wire::Op::kMap:
    case wire::Op::kPoll:
    case wire::Op::kSetFlags:
    case wire::Op::kCancel:
    case wire::Op::kLockFile:
    case wire::Op::kLeave:
    case wire::Op::kArrive:
      return true;
  }
  return false;
}

}  // namespace

std::optional<Message> Decode(std::span<const std::byte> bytes) {
  Message message;
  if (!Take(bytes, &message.request, 1) || message.request.version != wire::kVersion ||
      !DecodeBody(bytes, message) || !bytes.empty()) {
    return std::nullopt;
  }
  return message;
}

}  // namespace v4l2emu::socket
