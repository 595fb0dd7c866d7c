// The seam between the emulator and its front ends: an open node.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "emulator/abi/result.h"
#include "emulator/host/call.h"
#include "emulator/host/scheduler.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::ioctl {

// How a call ended.
struct Reply {
  int error = 0;
  // Whether the call's `out` blocks go back to the client. Some failures carry output too.
  bool copy_back = false;
};

struct Transfer {
  size_t size = 0;
  bool nonblocking = false;
  // This piece goes on with a read() or write() that the kernel split, so it never starts a frame.
  bool continues = false;
};

// Destroying a file closes it. Its pending calls must be destroyed first.
//
// Ioctl, Read and Write either call `done` and return null, or park and return a handle. They then
// call `done` later, unless the handle is destroyed first; `done` may destroy the handle or the
// file.
class File {
 public:
  virtual ~File() = default;

  // What `call` needs, judging by the blocks that it has. Changes nothing. A front end gathers and
  // asks again until no range is new; it answers EFAULT itself where the client's memory is bad.
  virtual host::Needs NeedsOf(const host::Call& call) const = 0;

  using IoctlDone = std::function<void(Reply reply, host::Call& call)>;
  [[nodiscard]] virtual std::unique_ptr<host::Pending> Ioctl(host::Call&& call, IoctlDone done) = 0;

  // Makes a parked ioctl non-blocking after all, which may call its `done`.
  virtual void StopBlocking(host::Pending& ioctl) = 0;

  // `data` is valid during the callback only.
  using ReadDone = std::function<void(int error, std::span<const std::byte> data)>;
  [[nodiscard]] virtual std::unique_ptr<host::Pending> Read(Transfer transfer, ReadDone done) = 0;

  // Copies `data` if it must wait.
  using WriteDone = std::function<void(int error, size_t written)>;
  [[nodiscard]] virtual std::unique_ptr<host::Pending> Write(Transfer transfer,
                                                             std::span<const std::byte> data,
                                                             WriteDone done) = 0;

  // The POLL* bits that hold now. As in the kernel, asking for POLLIN can start read() streaming.
  virtual uint32_t Poll(uint32_t requested) = 0;
  // Calls `watcher`, from the scheduler, whenever Poll may have a new answer. Null stops that.
  virtual void Watch(std::function<void()> watcher) = 0;

  // A descriptor that the client maps from offset 0, and then closes, in place of mmap() on the
  // node.
  virtual ResultOr<host::UniqueFd> Map(uint64_t offset, uint64_t length, int protection,
                                       int flags) = 0;
};

}  // namespace v4l2emu::ioctl
