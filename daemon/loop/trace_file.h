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
// A file that has no more room ends with its last whole line.
class TraceFile {
 public:
  static absl::StatusOr<std::unique_ptr<TraceFile>> Create(const std::string& path, Loop& loop,
                                                           host::Log& log);

  void Write(std::string_view line);

 private:
  TraceFile(Loop& loop, int fd, bool own, host::Log& log)
      : output_(loop, fd), own_(own), log_(log) {}

  Output output_;
  const bool own_;  // Nothing else writes to the file.
  size_t size_ = 0;
  host::Log& log_;
  bool losing_ = false;
};

}  // namespace v4l2emu::loop
