// One ioctl and the client's memory that goes with it.
//
// Neither front end can reach into a client at will, and CUSE delivers a request again each time it
// is asked for more memory. So the emulator first says what it needs, in rounds, as pointers come
// into view. Only then does a handler run, on copies.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "emulator/host/frame_record.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::host {

// A place in the client. The kernel's structs hold these as pointers or as integers.
struct Address {
  // NOLINTBEGIN(google-explicit-constructor)
  Address(uint64_t address) : value(address) {}
  template <class T>
  Address(T* pointer) : value(reinterpret_cast<uintptr_t>(pointer)) {}
  // NOLINTEND(google-explicit-constructor)

  uint64_t value;
};

struct Range {
  uint64_t address = 0;
  uint32_t size = 0;
  bool in = true;   // Copied from the client before the call. Otherwise it starts as zeros.
  bool out = true;  // Copied back after it.

  bool operator==(const Range&) const = default;
};

// All that a call is known to need so far. Each round's ranges start with those of the round
// before.
struct Needs {
  // The first is the argument, unless the request has none.
  absl::InlinedVector<Range, 2> ranges;
  std::vector<int> descriptors;  // The client's descriptors, for DMABUF.
  bool address_space = false;    // For USERPTR.
};

// What CUSE can carry in one call. Needs never exceed these.
inline constexpr size_t kMaxCallBytes = size_t{128} * 1024;
inline constexpr size_t kMaxCallRanges = 128;  // Each takes two of its 256 vectors.

struct Block {
  Range range;
  std::vector<std::byte> bytes;  // range.size of them.
};

struct Process {
  pid_t pid = 0;
  std::string name;  // May be empty.
};

// An ioctl's result that is a new descriptor of the client's.
struct Export {
  UniqueFd fd;
  uint32_t offset = 0;  // Where in the argument the front end stores its number, as an int32.
  bool close_on_exec = false;
};

struct Call {
  uint32_t request = 0;
  uint64_t argument = 0;
  bool nonblocking = false;
  Process process;

  std::vector<Block> blocks;  // One for each range of the needs, in order.
  // By the client's number. One that the client does not have open is present but not valid.
  std::map<int, UniqueFd> descriptors;
  // The client's /proc/PID/mem, opened while the call was pending. Null if it cannot be had.
  std::shared_ptr<const UniqueFd> address_space;

  Export exported;
  std::shared_ptr<const FrameRecord> frame;  // Of the buffer that the call has dequeued, if any.

  // Whether the blocks are exactly the ranges of `needs`.
  bool Holds(const Needs& needs) const;

  // The copy of an array that the argument points to. Empty if it was not gathered.
  template <class T>
  std::span<T> Array(Address address, size_t count) {
    const std::span<std::byte> bytes = Find(address.value, count * sizeof(T));
    return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
  }

 private:
  std::span<std::byte> Find(uint64_t address, size_t size);
};

// Collects a call's needs.
class Gather {
 public:
  explicit Gather(const Call& call) : call_(call) {}

  // Asks for an array. Gives its copy, or nothing until a later round has brought it. What would
  // pass the limits of a call is left out, and overflowed() says so.
  template <class T>
  std::span<const T> Array(Address address, size_t count, bool in = true, bool out = true) {
    const std::span<const std::byte> bytes = Bytes(address.value, count * sizeof(T), in, out);
    return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
  }
  // Asks for an array that the handler fills completely.
  template <class T>
  void Output(Address address, size_t count) {
    Array<T>(address, count, /*in=*/false);
  }
  void Descriptor(int fd) { needs_.descriptors.push_back(fd); }
  void AddressSpace() { needs_.address_space = true; }

  bool overflowed() const { return overflowed_; }
  const Needs& needs() const { return needs_; }
  Needs Take() && { return std::move(needs_); }

 private:
  std::span<const std::byte> Bytes(uint64_t address, size_t size, bool in, bool out);

  const Call& call_;
  Needs needs_;
  size_t bytes_ = 0;
  bool overflowed_ = false;
};

}  // namespace v4l2emu::host
