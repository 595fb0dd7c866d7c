#pragma once

#include <new>

namespace v4l2emu::host {

// The result of `work`, or `otherwise` if memory runs out. For work whose size a client chooses,
// such as drawing a frame.
template <class Work, class Otherwise>
auto UnlessOutOfMemory(Work work, Otherwise otherwise) -> decltype(work()) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return otherwise();
  }
}

}  // namespace v4l2emu::host
