// Writes text to a descriptor whose reader may be slow, without ever waiting for it.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "daemon/loop/loop.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::loop {

class Output {
 public:
  static constexpr size_t kMaxBacklog = size_t{1} << 20;

  // Leaves `fd` as it is, since other processes may share it.
  Output(Loop& loop, int fd);
  // Writes the backlog for as long as the reader keeps taking it.
  ~Output();

  // Writes at once if the reader has room, else later. False: the backlog is full, and all of
  // `text` is dropped.
  bool Write(std::string_view text);
  // Cuts a regular file back to `size` bytes.
  void Truncate(size_t size) const;
  // The errno of the last write that lost text, or 0.
  int error() const { return error_; }

 private:
  void Drain();
  ssize_t WriteSome(std::string_view text) const;

  Loop& loop_;
  host::UniqueFd fd_;
  bool is_file_ = false;
  bool is_socket_ = false;
  int error_ = 0;
  std::string backlog_;
  std::unique_ptr<Watch> watch_;
};

}  // namespace v4l2emu::loop
