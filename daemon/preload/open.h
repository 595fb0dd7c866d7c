// open() in all its forms.
#pragma once

#include <fcntl.h>

#include "daemon/preload/descriptors.h"
#include "daemon/preload/handle.h"
#include "daemon/preload/libc.h"
#include "daemon/preload/paths.h"

namespace v4l2emu::preload {

// The tree is the daemon's to write, as sysfs is the kernel's.
inline bool WritesToTree(const Place* place, int flags) {
  return place != nullptr && place->in_tree() && (flags & O_PATH) == 0 &&
         ((flags & O_ACCMODE) != O_RDONLY || (flags & (O_CREAT | O_TRUNC)) != 0);
}

// Fails an open() for which WritesToTree holds.
int RefuseWrite(const Place& place, int flags);

// The kernel has just given `fd` to the program.
inline void MarkOpened(int fd, Bearing bearing) {
  if (Lookup(fd) != MarkFor(bearing)) Replace(fd, MarkFor(bearing));
}

// `real` opens the path that it is given, in the way that the program meant.
template <class Real>
int Open(int directory, const char* path, int flags, Real real) {
  return WithPlace(directory, path, (flags & O_NOFOLLOW) == 0,
                   [&](const char* to, const Place* place) {
                     if (place != nullptr && place->is_device()) {
                       return OpenDevice(*place, flags);
                     }
                     if (WritesToTree(place, flags)) return RefuseWrite(*place, flags);
                     const int fd = real(to);
                     MarkOpened(fd, BearingOf(directory, path));
                     return fd;
                   });
}

}  // namespace v4l2emu::preload
