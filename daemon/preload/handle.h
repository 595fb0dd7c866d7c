// The socket that a program holds as the descriptor of a device.
#pragma once

#include <sys/types.h>

#include "daemon/preload/table.h"
#include "daemon/wire/message.h"

namespace v4l2emu::preload {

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

// open(), for the device that the tree has as /dev/`name`.
int OpenDevice(const char* name, dev_t device, int flags);

// Returns once the daemon has acted on every close() so far. Keeps errno.
void AwaitDaemon();

}  // namespace v4l2emu::preload
