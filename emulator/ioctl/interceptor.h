// Lets something outside a device see its calls, and disturb them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "emulator/host/node.h"
#include "emulator/host/scheduler.h"

namespace v4l2emu::ioctl {

struct Injection {
  int error = 0;  // If not 0, the call fails with it and is not handled.
  host::Time delay{};
};

// An operation is a row's name, "read" or "write".
class Interceptor {
 public:
  virtual ~Interceptor() = default;

  // Before a call is handled. It may unplug the device.
  virtual Injection Arriving(const host::Node& node, std::string_view operation) = 0;
  // After it, unless it merely found that it would block.
  virtual void Finished(const host::Node& node, std::string_view operation) = 0;
  // As a video node's hardware starts a frame. It may not unplug the device.
  virtual void FrameStarting(size_t board, size_t entity, uint64_t frame) = 0;
};

}  // namespace v4l2emu::ioctl
