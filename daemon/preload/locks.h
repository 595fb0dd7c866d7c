// flock(), lockf() and fcntl()'s locks on a node. Each handle is a socket of its own, so a lock on
// it would exclude nobody. The daemon has an empty file for each node instead, opened once for each
// open file, and the kernel does the locking there.
#pragma once

#include <fcntl.h>

#include "daemon/preload/table.h"

namespace v4l2emu::preload {

inline bool IsLockCommand(int command) {
  return command == F_GETLK || command == F_SETLK || command == F_SETLKW ||
         command == F_OFD_GETLK || command == F_OFD_SETLK || command == F_OFD_SETLKW;
}

// Each fails as its system call does.
int LockRecords(int fd, int command, void* argument);
int LockWhole(int fd, int operation);

// A process loses its record locks on a node when it closes any descriptor of it. Under TableLock.
void DropRecordLocks(Entry closed);

// Takes `fd` if it is a lock file that came through exec(), with the record locks on it.
void RecognizeLockFile(int fd);
void ForgetLockersAfterFork();

}  // namespace v4l2emu::preload
