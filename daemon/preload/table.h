// What the library knows about each descriptor. Looking costs no lock and no system call.
#pragma once

#include <atomic>
#include <bit>
#include <cstdint>

namespace v4l2emu::preload {

enum class Kind : uint8_t {
  kOther,
  kEpoll,      // `id` is the same for all descriptors of an epoll set.
  kDirectory,  // Lies on the way to the tree. `id` is its Bearing.
  kListing,    // Belongs to a DIR. `id` points to its Listing.
  kNode,       // `id` is the same for all descriptors of an open file.
  kHeap,       // The DMA heap.
  kPath,       // A device opened with O_PATH.
  kPrivate,    // The library's own, which the child of a fork() closes.
  kKept,       // The library's own, which the child keeps.
  kVacated,    // Was a device or the library's, and has not been seen open since. See numbers.h.
  kClosed,     // Only ever an answer: the program has no such descriptor.
};

// A kind and a number of up to 56 bits, in one word.
class Entry {
 public:
  constexpr Entry() = default;
  constexpr Entry(Kind kind, uint64_t id) : bits_(id << 8 | static_cast<uint64_t>(kind)) {}

  Kind kind() const { return static_cast<Kind>(bits_ & 0xff); }
  uint64_t id() const { return bits_ >> 8; }
  bool is_node() const { return kind() == Kind::kNode; }
  bool is_device() const { return is_node() || kind() == Kind::kHeap || kind() == Kind::kPath; }
  bool is_private() const { return kind() == Kind::kPrivate || kind() == Kind::kKept; }
  // Whether the program's calls on it may go straight to the kernel.
  bool is_plain() const { return kind() <= Kind::kListing; }
  bool operator==(const Entry&) const = default;

 private:
  uint64_t bits_ = 0;
};

inline constexpr Entry kVacated(Kind::kVacated, 0);
inline constexpr Entry kClosed(Kind::kClosed, 0);

// The kernel's default for fs.nr_open. Pages of the table that are never written cost nothing.
inline constexpr int kTableSize = 1 << 20;
// NOLINTNEXTLINE(bugprone-dynamic-static-initializers): it is all zeros.
extern uint64_t table[kTableSize];  // Entries, read and written atomically.
inline std::atomic<int> table_end;  // No descriptor from here on has had an entry.

// Whether this process has ever held a device. Until then the library adds no system call to the
// program's, for a sandbox may kill it for one.
inline std::atomic<bool> touched;

inline Entry Lookup(int fd) {
  if (fd < 0 || fd >= table_end.load(std::memory_order_relaxed)) return {};
  return std::bit_cast<Entry>(__atomic_load_n(&table[fd], __ATOMIC_SEQ_CST));
}

// The caller's thread id as libc has it, at no system call.
uint32_t ThreadId();
// The child of vfork() shares its parent's memory but not its descriptors, so it must leave the
// table alone. This costs a system call.
bool IsVforkChild();

// Returns the entry that it replaced, or an empty one if it did nothing.
Entry Record(int fd, Entry entry);
bool IsRecorded(Entry entry);
uint64_t NewId();

}  // namespace v4l2emu::preload
