// The memory of one plane of a buffer: the node's own, a DMABUF, or a client's at a user pointer.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include "emulator/abi/result.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::buffers {

size_t WholePages(size_t bytes);

// Memory that a client can take away is never mapped, since touching it then would raise SIGBUS.
// It is reached with pread() and pwrite(), which just fail.
class Memory {
 public:
  using Pointer = std::unique_ptr<Memory>;

  static ResultOr<Pointer> Allocate(size_t size);
  // The first `size` bytes of `file`. Takes over `previous` if that is the same, to keep it mapped.
  static ResultOr<Pointer> Import(const host::UniqueFd& file, size_t size, bool writable,
                                  Pointer& previous);
  static ResultOr<Pointer> InClient(std::shared_ptr<const host::UniqueFd> address_space,
                                    uint64_t address, size_t size);

  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;
  ~Memory();

  size_t size() const { return size_; }

  // All of it, or nothing where Read and Write must be used. EndAccess follows.
  std::span<uint8_t> BeginAccess();
  void EndAccess() const;
  bool Read(size_t offset, std::span<uint8_t> into) const;
  bool Write(size_t offset, std::span<const uint8_t> bytes) const;

  // A descriptor of allocated memory for a client. `access` is O_RDONLY, O_WRONLY or O_RDWR.
  ResultOr<host::UniqueFd> Share(int access);
  // Whether a client still has such a descriptor, or a mapping of one.
  bool Shared() const;

 private:
  Memory(std::shared_ptr<const host::UniqueFd> file, size_t size)
      : file_(std::move(file)), size_(size) {}

  void Sync(uint64_t edge) const;

  std::shared_ptr<const host::UniqueFd> file_;
  size_t size_;
  uint64_t offset_ = 0;
  std::pair<dev_t, ino_t> identity_;  // Of an imported file.
  bool mappable_ = false;
  bool writable_ = true;
  bool dma_buf_ = false;
  bool ever_shared_ = false;
  uint8_t* mapping_ = nullptr;
};

}  // namespace v4l2emu::buffers
