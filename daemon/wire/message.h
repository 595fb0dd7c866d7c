// The messages between the preload library and the daemon. Both come from one build, so this format
// is private and may change with kVersion.
//
// A *handle* is the connection that a client holds as the node's descriptor. The kernel shares it
// through dup(), fork() and exec() like any open file, and hangs it up at the last close(). Since
// any number of threads may hold it, it carries no replies after the first.
//
// A *channel* is a socket pair, one end of which was sent through a handle. It carries one call at
// a time on that handle's file.
#pragma once

#include <cstddef>
#include <cstdint>

namespace v4l2emu::wire {

inline constexpr uint16_t kVersion = 1;

inline constexpr size_t kMaxName = 63;
inline constexpr size_t kMaxRanges = 128;
inline constexpr size_t kMaxData = size_t{128} * 1024;
inline constexpr size_t kMaxDescriptors = 16;
// A longer write() is a short one.
inline constexpr size_t kMaxWrite = size_t{64} << 20;

// A lock file is a memfd with this name, and then the node's.
inline constexpr char kLockFilePrefix[] = "v4l2-emu-locks:";

enum class Op : uint16_t {
  // On a handle.
  kOpen = 1,  // `code`: O_* flags. Followed by the node's name.
  kJoin,      // Brings a channel. No reply.

  // On a channel. Each ends the call before it, if that still waits.
  // `code`: the request. `address`: its argument. Followed by `ranges` Range, `descriptors`
  // Descriptor, and the bytes of each range that has kIn. Brings the descriptors that are open,
  // then /proc/self/mem with kAddressSpace.
  kIoctl,
  kRead,      // `size` bytes, into the memfd that it brings.
  kWrite,     // `size` bytes, from the memfd that it brings.
  kMap,       // `address`: the offset. `size`, `code`, `map_flags`: as for mmap().
  kPoll,      // `code`: POLL* bits. Answered at once; see kWait and kEdge.
  kSetFlags,  // `code`: O_* flags.
  kCancel,    // If call `sequence` still waits, it ends with EINTR. No reply of its own.
  kLockFile,  // The reply brings the file on which to take this open file's locks.
  kLeave,     // The handle is about to be sent over a socket.
  kArrive,    // It has been received, or was not sent after all.
};

enum Flag : uint32_t {
  // kIoctl: the client has tried to send its address space, or the daemon asks for it.
  kAddressSpace = 1 << 0,
  // kPoll: if the answer is 0, a second follows when the file becomes ready.
  kWait = 1 << 1,
  // kPoll: whatever the answer, a second follows when the file is next woken and ready.
  kEdge = 1 << 2,
  // Reply to kIoctl: nothing ran, so ask again. A message with the Range and Descriptor lists that
  // the call needs follows.
  kNeeds = 1 << 3,
  // Reply to kIoctl: the descriptor that it brings is closed on exec.
  kCloseOnExec = 1 << 4,
  // Reply to kIoctl: brings a descriptor, whose number belongs at offset `value` of the argument.
  kExports = 1 << 5,
};

struct Request {
  uint16_t version = kVersion;
  Op op = {};
  uint32_t sequence = 0;
  uint32_t flags = 0;
  uint32_t code = 0;
  uint64_t address = 0;
  uint64_t size = 0;
  uint32_t map_flags = 0;
  uint16_t ranges = 0;
  uint16_t descriptors = 0;
};

// The last reply to kIoctl is followed, in the same message, by the bytes of each range that has
// kOut, or by nothing. So the kernel copies straight to and from the client's own pointers, and
// reports the bad ones.
struct Reply {
  uint32_t sequence = 0;  // Or kRefusal.
  int32_t error = 0;
  uint64_t value = 0;  // Bytes moved, or POLL* bits.
  uint32_t flags = 0;
  uint16_t ranges = 0;
  uint16_t descriptors = 0;
};

// The sequence number of a reply that turns a whole connection away.
inline constexpr uint32_t kRefusal = 0;

enum Direction : uint32_t { kIn = 1 << 0, kOut = 1 << 1 };

struct Range {
  uint64_t address = 0;
  uint32_t size = 0;
  uint32_t direction = 0;
};

struct Descriptor {
  int32_t number = 0;
  uint32_t open = 0;
};

inline constexpr size_t kMaxRequest =
    sizeof(Request) + kMaxRanges * sizeof(Range) + kMaxDescriptors * sizeof(Descriptor) + kMaxData;

}  // namespace v4l2emu::wire
