// What the streams of one media device have in common.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <vector>

#include "emulator/host/log.h"
#include "emulator/host/scheduler.h"
#include "emulator/pipeline/hardware.h"

namespace v4l2emu::streaming {

class Engine;
class FrameClock;
class Port;

struct Context {
  pipeline::Hardware hardware;
  host::Scheduler& scheduler;
  host::Log& log;
  bool unpaced = false;

  std::vector<Port*> ports;                            // By entity. Null for a sub-device.
  std::map<size_t, std::weak_ptr<FrameClock>> clocks;  // By the entity that makes the frames.
  std::map<size_t, std::shared_ptr<Engine>> engines;
};

}  // namespace v4l2emu::streaming
