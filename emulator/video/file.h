// An open video node.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

#include "emulator/abi/result.h"
#include "emulator/controls/client.h"
#include "emulator/events/queue.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::video {

class FileIo;
class Node;

class File {
 public:
  // `wake` is called whenever a waiting call or a poll may have a new answer. It must not call
  // back. Without `can_map` the file offers neither MMAP nor EXPBUF.
  File(Node& node, std::function<void()> wake, bool can_map);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  Node& node() const { return node_; }
  bool can_map() const { return can_map_; }
  controls::Client& controls() { return controls_; }
  void Wake() const { wake_(); }

  // With POLLPRI. Asking for POLLIN or POLLOUT on a queue without buffers starts read() or write().
  uint32_t Poll(uint32_t requested);
  // The bytes are valid until the next call or turn of the scheduler.
  ResultOr<std::span<const std::byte>> Read(size_t size, bool continues);
  ResultOr<size_t> Write(std::span<const std::byte> data, bool continues);
  ResultOr<host::UniqueFd> Map(uint64_t offset, uint64_t length, int protection, int flags);

  Result SetPriority(uint32_t priority);
  // Among the open files of the board.
  uint32_t HighestPriority() const;
  // EBUSY if another file of the board has a higher priority.
  Result CheckPriority() const;

  template <class Argument>
  Result Admit(Argument& /*argument*/, bool guarded) const {
    return guarded ? CheckPriority() : Ok();
  }

 private:
  ResultOr<FileIo&> UseFileIo(bool output);
  uint32_t PollQueue();

  Node& node_;
  std::function<void()> wake_;
  bool can_map_;
  uint32_t priority_ = V4L2_PRIORITY_DEFAULT;
  events::Queue events_;
  controls::Client controls_;
};

}  // namespace v4l2emu::video
