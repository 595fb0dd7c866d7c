// The socket that a program holds as the descriptor of a device.
#pragma once

#include <sys/stat.h>
#include <sys/types.h>

#include "daemon/preload/paths.h"
#include "daemon/preload/table.h"
#include "daemon/wire/message.h"

namespace v4l2emu::preload {

// A mode that no other socket has, so that fstat() tells a handle.
inline constexpr mode_t kHandleMode = S_IFSOCK | S_ISVTX | 0660;

// The id of an open file: its socket's inode, below bits that tell its node from the others.
uint64_t FileId(const char* name, uint64_t inode);
inline bool IsSameNode(Entry a, Entry b) { return a.id() >> 32 == b.id() >> 32; }

// What a handle says about itself. It is the socket's own address, so any process that comes by the
// descriptor can read it, even after the daemon has gone.
struct Label {
  Entry entry;
  dev_t device = 0;
  int access = 0;                      // O_RDONLY, O_WRONLY, O_RDWR or O_PATH.
  char name[wire::kMaxName + 1] = {};  // Below /dev.
};

// False if `fd` is no handle.
bool ReadLabel(int fd, Label& label);

// open(), for a place that is a device.
int OpenDevice(const Place& place, int flags);

// Returns once the daemon has acted on every close() so far. Keeps errno.
void AwaitDaemon();

}  // namespace v4l2emu::preload
