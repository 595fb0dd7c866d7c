// What the library knows about each descriptor. Looking costs no lock and no system call.
#pragma once

#include <atomic>
#include <bit>
#include <cstdint>

namespace v4l2emu::preload {

enum class Kind : uint8_t {
  kOther,
  kNode,     // `id` is the same for all descriptors of an open file.
  kHeap,     // The DMA heap.
  kPath,     // A device opened with O_PATH.
  kEpoll,    // `id` is the same for all descriptors of an epoll set.
  kListing,  // Belongs to a DIR. `id` points to its Listing.
  kPrivate,  // The library's own.
};

// A kind and a number of up to 56 bits, in one word.
class Entry {
 public:
  constexpr Entry() = default;
  constexpr Entry(Kind kind, uint64_t id) : bits_(id << 8 | static_cast<uint64_t>(kind)) {}

  Kind kind() const { return static_cast<Kind>(bits_ & 0xff); }
  uint64_t id() const { return bits_ >> 8; }
  bool is_device() const {
    return kind() == Kind::kNode || kind() == Kind::kHeap || kind() == Kind::kPath;
  }
  bool operator==(const Entry&) const = default;

 private:
  uint64_t bits_ = 0;
};

// The kernel's default for fs.nr_open. Pages of the table that are never written cost nothing.
inline constexpr int kTableSize = 1 << 20;
// NOLINTNEXTLINE(bugprone-dynamic-static-initializers): it is all zeros.
extern uint64_t table[kTableSize];   // Entries, read and written atomically.
inline std::atomic<int> table_end;   // No descriptor from here on has had an entry.
inline std::atomic<int> node_count;  // Of the entries that are kNode.

inline Entry Lookup(int fd) {
  if (fd < 0 || fd >= table_end.load(std::memory_order_relaxed)) return {};
  return std::bit_cast<Entry>(__atomic_load_n(&table[fd], __ATOMIC_ACQUIRE));
}

inline bool IsNode(int fd) { return Lookup(fd).kind() == Kind::kNode; }

// Makes the table this process's. The child of vfork() shares its parent's memory but not its
// descriptors, so it must leave the table alone.
void ClaimTable();
bool OwnsTable();

void Record(int fd, Entry entry);
bool IsRecorded(Entry entry);
uint64_t NewId();

// A descriptor of the library's own. The program may close it or dup2() over it at any time; from
// then on get() is -1, and the number is left alone.
class PrivateFd {
 public:
  // Moves `fd` away from the low numbers, which programs expect to get in order.
  void Adopt(int fd);
  void Close();
  int get() const { return Lookup(fd_) == Entry{Kind::kPrivate, id_} ? fd_ : -1; }

 private:
  int fd_ = 0;
  uint64_t id_ = 0;
};

}  // namespace v4l2emu::preload
