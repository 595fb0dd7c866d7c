// What CUSE does not say about a client, from /proc.
#pragma once

#include <sys/types.h>

#include <string>

#include "absl/status/statusor.h"
#include "emulator/host/call.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::cuse {

// A thread whose request has been read and not yet answered. Use it only until the answer.
//
// The kernel holds such a thread even through SIGKILL, and an exec() in its process waits for it.
// So its id cannot come to mean another thread, nor its memory another program.
class Caller {
 public:
  // `thread` is 0 for one outside our PID namespace.
  explicit Caller(pid_t thread) : thread_(thread) {}

  host::Process Identify() const;

  // Its /proc/PID/mem, which stays tied to this address space whatever the id means later.
  absl::StatusOr<host::UniqueFd> OpenMemory() const;
  // A copy of its descriptor, which is not valid unless that is an open memfd or dma-buf.
  absl::StatusOr<host::UniqueFd> CopyDescriptor(int fd) const;

  enum class Mode {
    kBlocking,
    kNonblocking,
    kNotYetKnown,  // The thread has yet to fall asleep.
    kHidden,
  };
  // The mode of the descriptor on which it called ioctl().
  Mode IoctlMode() const;

 private:
  bool Visible() const;
  std::string Read(const std::string& name) const;

  const pid_t thread_;
};

}  // namespace v4l2emu::cuse
