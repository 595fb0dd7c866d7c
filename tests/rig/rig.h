// Boards in this process, and a client for them that goes through the same seam as a front end.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "emulator/ioctl/emulator.h"
#include "tests/support/fake_host.h"

namespace v4l2emu::test {

// An open node. Its "client memory" is this process's own, and its descriptors are ours too.
class Client {
 public:
  explicit Client(std::unique_ptr<ioctl::File> file) : file_(std::move(file)) {}

  ioctl::File& file() { return *file_; }

  // A non-blocking ioctl. Gives the errno, or 0.
  template <class T>
  int Ioctl(uint32_t request, T& argument) {
    return Start(request, &argument, true).value_or(kParked);
  }
  static constexpr int kParked = -1;

  // A blocking ioctl. Gives its errno, or nothing if it has parked; then see outcome().
  std::optional<int> Start(uint32_t request, void* argument, bool nonblocking = false);
  std::optional<int> outcome() const { return *outcome_; }

 private:
  std::unique_ptr<ioctl::File> file_;
  std::unique_ptr<std::optional<int>> outcome_ = std::make_unique<std::optional<int>>();
  std::unique_ptr<host::Pending> parked_;
};

class Rig {
 public:
  // `board` is the text of one, or a name or path if it has no brace. Aborts if it does not load.
  explicit Rig(std::string_view board, const ioctl::Options& options = {});
  explicit Rig(board::Board board, const ioctl::Options& options = {});

  // By an entity's name, or "media". Aborts if there is no such node.
  Client Open(std::string_view entity, ioctl::OpenOptions options = {});
  ioctl::Emulator& emulator() { return *emulator_; }

  FakeScheduler scheduler;
  FakeLog log;

 private:
  std::unique_ptr<ioctl::Emulator> emulator_;
};

}  // namespace v4l2emu::test
