// The emulator's log, on standard error.
#pragma once

#include <unistd.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "daemon/loop/loop.h"
#include "daemon/loop/output.h"
#include "daemon/loop/repeats.h"
#include "emulator/host/log.h"

namespace v4l2emu::loop {

enum class Verbosity { kQuiet, kNormal, kVerbose };

// Never waits. What a stalled reader has no room for is dropped, and counted in a later message.
class Log final : public host::Log {
 public:
  Log(Loop& loop, Verbosity verbosity, int fd = STDERR_FILENO);
  ~Log() override;

  bool Shows(Level level) const override;
  void Write(Level level, std::string_view message) override;

 private:
  void Say(std::string_view message);
  std::string DroppedLine() const;

  Loop& loop_;
  Output output_;
  Repeats repeats_;
  const Verbosity verbosity_;
  uint64_t dropped_ = 0;
};

}  // namespace v4l2emu::loop
