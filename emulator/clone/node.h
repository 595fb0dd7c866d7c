// An open node of the device that is being cloned.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "absl/status/statusor.h"

namespace v4l2emu::clone {

struct Node {
  std::string name;  // Without "/dev/".
  // Returns 0 or an errno. The node closes with the last copy of this.
  std::function<int(uint32_t request, void* argument)> ioctl;

  template <class T>
  int Error(unsigned long request, T& argument) const {
    return ioctl(static_cast<uint32_t>(request), &argument);
  }
  template <class T>
  bool Call(unsigned long request, T& argument) const {
    return Error(request, argument) == 0;
  }
};

// Each call gives a new file, and so a new TRY state.
using Opener = std::function<absl::StatusOr<Node>(uint32_t major, uint32_t minor)>;

// Whether the user wants the work to end.
using Interrupted = std::function<bool()>;

// A driver that never ends a list must not hang the program.
inline constexpr uint32_t kMaxEnumerated = 256;

}  // namespace v4l2emu::clone
