// An open node, and the memory of the process that has it open.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "emulator/ioctl/file.h"

namespace v4l2emu::fuzz {

// Any number is a good pointer: addresses wrap round a small heap. A user pointer is an offset into
// the file kLoose, and those two are the only open descriptors.
class Client {
 public:
  static constexpr int kSealed = 0;
  static constexpr int kLoose = 1;
  static constexpr uint32_t kFileBytes = 1 << 20;
  static constexpr int kParked = -1;

  explicit Client(std::unique_ptr<ioctl::File> file);

  ioctl::File& file() { return *file_; }
  std::span<std::byte> heap() { return heap_; }
  // What `request` sends. Requests with the same struct share it, so that a reply is the start of
  // the next request, as in real programs.
  std::span<std::byte> Argument(uint32_t request);

  // Gives the errno, or kParked.
  int Ioctl(uint32_t request, bool nonblocking = true);
  template <class T>
  bool Ask(uint32_t request, T& argument) {
    std::memcpy(Argument(request).data(), &argument, sizeof(T));
    const int error = Ioctl(request);
    std::memcpy(&argument, Argument(request).data(), sizeof(T));
    return error == 0;
  }
  // Sends the call with the blocks that it has, right or wrong.
  int Submit(host::Call call);
  void Read(ioctl::Transfer transfer);
  void Write(ioctl::Transfer transfer);

  void Interrupt() { parked_.clear(); }
  void StopBlocking();
  void ResizeLooseFile(uint32_t size);

 private:
  void Gather(host::Call& call);
  void Scatter(const host::Call& call);
  void Keep(std::unique_ptr<host::Pending> parked, bool ended);
  const std::shared_ptr<host::UniqueFd>& File(int number);

  std::unique_ptr<ioctl::File> file_;
  std::array<std::byte, 1024> heap_ = {};
  std::map<size_t, std::vector<std::byte>> arguments_;  // By size.
  std::array<std::shared_ptr<host::UniqueFd>, 2> files_;
  std::vector<std::unique_ptr<host::Pending>> parked_;
};

}  // namespace v4l2emu::fuzz
