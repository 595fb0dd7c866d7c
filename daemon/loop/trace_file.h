// The file of --trace.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "daemon/loop/output.h"
#include "emulator/host/log.h"

namespace v4l2emu::loop {

// Never waits. If a pipe's reader falls too far behind, whole lines are lost and the log says so.
class TraceFile {
 public:
  static absl::StatusOr<std::unique_ptr<TraceFile>> Create(const std::string& path, Loop& loop,
                                                           host::Log& log);

  void Write(std::string_view line);

 private:
  TraceFile(Loop& loop, int fd, host::Log& log) : output_(loop, fd), log_(log) {}

  Output output_;
  host::Log& log_;
  bool losing_ = false;
};

}  // namespace v4l2emu::loop
