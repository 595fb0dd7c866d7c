// Memory that is kept back for the thread that makes this object. When the rest has run out, that
// thread can still finish the change of state that it has begun, and tell clients why it refuses.
// Other threads, and requests that are larger than the reserve, get std::bad_alloc.
#pragma once

#include <array>

namespace v4l2emu::loop {

class SpareMemory {
 public:
  SpareMemory();
  SpareMemory(const SpareMemory&) = delete;
  SpareMemory& operator=(const SpareMemory&) = delete;
  ~SpareMemory();

  // Takes back what it has given. False if the system has no such memory.
  bool Refill() { return count_ == pieces_.size() || TakeBack(); }
  // Gives the allocator a piece of this thread's reserve. False if there is none.
  static bool Give();

 private:
  bool TakeBack();

  std::array<void*, 4> pieces_ = {};
  size_t count_ = 0;
};

}  // namespace v4l2emu::loop
