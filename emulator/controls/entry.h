// One element of an extended call's array, and how values cross it.
#pragma once

#include <linux/videodev2.h>

#include <cstddef>
#include <span>

#include "emulator/abi/result.h"
#include "emulator/controls/control.h"

namespace v4l2emu::controls {

enum class Direction { kGet, kSet };

// How much of the memory behind an element's pointer a call may touch. It does not depend on the
// control's state, which can change between the rounds of gathering.
size_t PayloadSize(const Spec& spec, const v4l2_ext_control& wire, Direction direction);

struct Entry {
  v4l2_ext_control& wire;
  Control& control;
  std::span<std::byte> payload;  // PayloadSize() bytes, once they are attached.

  // Checks the size of an array or an area, and corrects it to what the call uses or needs.
  Result CheckSize(Direction direction) const;
  // What the client sent.
  ResultOr<Value> Load() const;
  Result Store(const Value& value) const;
};

}  // namespace v4l2emu::controls
