#include "emulator/controls/entry.h"

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace v4l2emu::controls {
namespace {

size_t Capacity(const Spec& spec) { return MaxElements(spec) * ElementSize(spec); }

size_t WholeElements(const Spec& spec, size_t size) { return size - size % ElementSize(spec); }

Result NeedsRoom(const Entry& entry, size_t size) {
  const uint32_t given = entry.wire.size;
  entry.wire.size = static_cast<uint32_t>(size);
  return Error(ENOSPC, "\"%s\" needs room for %d bytes, not %d", entry.control.spec().title, size,
               given);
}

}  // namespace

size_t PayloadSize(const Spec& spec, const v4l2_ext_control& wire, Direction direction) {
  if (!HasPayload(spec)) return 0;
  const size_t capacity = Capacity(spec);
  if (IsString(spec)) return std::min<size_t>(wire.size, capacity);
  if (!IsDynamic(spec)) return wire.size >= capacity ? capacity : 0;
  const size_t size = WholeElements(spec, wire.size);
  if (size <= capacity) return size;
  return direction == Direction::kGet ? capacity : 0;
}

Result Entry::CheckSize(Direction direction) const {
  const Spec& spec = control.spec();
  if (!IsCompound(spec)) return Ok();
  const uint32_t given = wire.size;
  size_t size = control.bytes().size();
  if (direction == Direction::kGet) {
    if (given < size) return NeedsRoom(*this, size);
  } else if (IsDynamic(spec)) {
    size = WholeElements(spec, given);
    wire.size = static_cast<uint32_t>(std::min(size, Capacity(spec)));
    if (size == 0 || size > Capacity(spec)) {
      return Error(size == 0 ? EFAULT : ENOSPC, "\"%s\" takes %d to %d bytes, not %d", spec.title,
                   ElementSize(spec), Capacity(spec), given);
    }
  } else if (given < size) {
    return Error(EFAULT, "\"%s\" takes %d bytes, not %d", spec.title, size, given);
  }
  wire.size = static_cast<uint32_t>(size);
  return Ok();
}

ResultOr<Value> Entry::Load() const {
  const Spec& spec = control.spec();
  if (!HasPayload(spec)) return Repeated(spec, Is32Bit(spec) ? wire.value : wire.value64);
  Value value(payload.begin(), payload.end());
  if (IsString(spec) && value.size() < ElementSize(spec)) {
    if (value.empty()) return Error(ERANGE, "the string for \"%s\" has a size of 0", spec.title);
    // The last byte of a short buffer counts as the terminator.
    value.back() = std::byte{0};
    value.resize(ElementSize(spec));
  }
  return value;
}

Result Entry::Store(const Value& value) const {
  const Spec& spec = control.spec();
  size_t size = std::min(value.size(), payload.size());
  if (Is32Bit(spec)) {
    wire.value = static_cast<int32_t>(NumberAt(spec, value));
  } else if (!HasPayload(spec)) {
    wire.value64 = NumberAt(spec, value);
  } else if (IsString(spec)) {
    size = std::strlen(reinterpret_cast<const char*>(value.data())) + 1;
    if (size > payload.size()) return NeedsRoom(*this, ElementSize(spec));
  }
  std::copy_n(value.begin(), size, payload.begin());
  return Ok();
}

}  // namespace v4l2emu::controls
