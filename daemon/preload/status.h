// stat() in all its forms. The tree's stand-ins and the handles both become character devices.
#pragma once

#include <sys/stat.h>

#include "daemon/preload/descriptors.h"
#include "daemon/preload/handle.h"
#include "daemon/preload/libc.h"
#include "daemon/preload/paths.h"

namespace v4l2emu::preload {

// libc's, which make the same system calls as its dynamic loader.
int RealStat(const char* path, struct stat& status);
int RealFstat(int fd, struct stat& status);

// Sets `place` to a handle's node. False if that has gone.
bool FindNode(const Label& label, Place& place);

void ShowAsDevice(dev_t device, struct stat& status);
void ShowAsDevice(dev_t device, struct statx& status);

// Changes a handle's status to that of its node, or as near as can be if the node has gone.
void ShowHandle(int fd, struct stat& status);
void ShowHandle(int fd, struct statx& status);

inline mode_t ModeOf(const struct stat& status) { return status.st_mode; }
inline mode_t ModeOf(const struct statx& status) { return status.stx_mode; }

// `real` fills `status` for `fd`.
template <class Status, class Real>
int StatOpen(int fd, Status* status, Real real) {
  if (Settle(fd).is_plain()) {
    const int result = real();
    if (result != 0 || ModeOf(*status) != kHandleMode || !Recognize(fd)) return result;
  }
  const TableLock lock;
  const int result = real();
  if (result == 0 && ModeOf(*status) == kHandleMode) ShowHandle(fd, *status);
  return result;
}

// `real` fills `status` for the path that it is given, in the way that the program meant.
template <class Status, class Real>
int Stat(int directory, const char* path, int flags, Status* status, Real real) {
  if (IsNull(path) || *path == '\0') return StatOpen(directory, status, [&] { return real(path); });
  return WithPlace(directory, path, Follows(flags), [&](const char* to, const Place* place) {
    const int result = real(to);
    if (result == 0 && place != nullptr && place->is_device() && place->in_tree()) {
      ShowAsDevice(place->device(), *status);
    }
    return result;
  });
}

}  // namespace v4l2emu::preload
