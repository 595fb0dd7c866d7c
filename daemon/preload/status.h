// stat() in all its forms. The tree's stand-ins and the handles both become character devices.
#pragma once

#include <sys/stat.h>

#include "daemon/preload/handle.h"
#include "daemon/preload/libc.h"
#include "daemon/preload/paths.h"

namespace v4l2emu::preload {

void ShowAsDevice(dev_t device, struct stat& status);
void ShowAsDevice(dev_t device, struct statx& status);

// Changes a handle's status to that of its node, or as near as can be if the node has gone.
void ShowHandle(int fd, struct stat& status);
void ShowHandle(int fd, struct statx& status);

// `real` fills `status` for the path that it is given, in the way that the program meant.
template <class Status, class Real>
int Stat(int directory, const char* path, int flags, Status* status, Real real) {
  return WithPlace(directory, path, Follows(flags), [&](const char* to, const Place* place) {
    const int result = real(to);
    if (result != 0) return result;
    if (place != nullptr && place->is_device() && place->in_tree()) {
      ShowAsDevice(place->device(), *status);
    } else if (Lookup(directory).is_device() && (path == nullptr || *path == '\0')) {
      ShowHandle(directory, *status);
    }
    return 0;
  });
}

}  // namespace v4l2emu::preload
