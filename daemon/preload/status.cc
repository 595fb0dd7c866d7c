#include "daemon/preload/status.h"

#include <linux/magic.h>
#include <sys/statfs.h>
#include <sys/sysmacros.h>

#include <cstdio>
#include <string_view>

namespace v4l2emu::preload {
namespace {

template <class Status, class Read>
void ShowHandleWith(int fd, Status& status, Read read) {
  const KeepErrno keep;
  Label label;
  if (!ReadLabel(fd, label)) return;
  Place place;
  const bool found = FindNode(label, place) && read(place.real()) == 0;
  if (!found || place.in_tree()) ShowAsDevice(label.device, status);
}

// libudev accepts no device from another kind of file system.
void ShowFileSystem(const Place& place, struct statfs& status) {
  if (place.in_tree() && std::string_view(place.shown()).starts_with("/sys")) {
    status.f_type = SYSFS_MAGIC;
  }
}

}  // namespace

bool FindNode(const Label& label, Place& place) {
  char path[sizeof("/dev/") + sizeof(label.name)];
  std::snprintf(path, sizeof(path), "/dev/%s", label.name);
  return GetSession().active && place.Resolve(AT_FDCWD, path, false) &&
         place.device() == label.device;
}

void ShowAsDevice(dev_t device, struct stat& status) {
  status.st_mode = S_IFCHR | (status.st_mode & ACCESSPERMS);
  status.st_rdev = device;
  status.st_size = 0;
  status.st_blocks = 0;
}

void ShowAsDevice(dev_t device, struct statx& status) {
  status.stx_mode = S_IFCHR | (status.stx_mode & ACCESSPERMS);
  status.stx_rdev_major = major(device);
  status.stx_rdev_minor = minor(device);
  status.stx_size = 0;
  status.stx_blocks = 0;
}

void ShowHandle(int fd, struct stat& status) {
  ShowHandleWith(fd, status,
                 [&](const char* path) { return Sys(SYS_newfstatat, AT_FDCWD, path, &status, 0); });
}

void ShowHandle(int fd, struct statx& status) {
  ShowHandleWith(fd, status, [&](const char* path) {
    return Sys(SYS_statx, AT_FDCWD, path, 0, STATX_BASIC_STATS, &status);
  });
}

INTERPOSE(int, stat, (const char* path, struct stat* status)) {
  return Stat(AT_FDCWD, path, 0, status, [&](const char* to) { return NEXT(stat)(to, status); });
}
ALIAS(stat64, stat);

INTERPOSE(int, lstat, (const char* path, struct stat* status)) {
  return Stat(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW, status,
              [&](const char* to) { return NEXT(lstat)(to, status); });
}
ALIAS(lstat64, lstat);

INTERPOSE(int, fstat, (int fd, struct stat* status)) {
  return StatOpen(fd, status, [&] { return NEXT(fstat)(fd, status); });
}
ALIAS(fstat64, fstat);

int RealStat(const char* path, struct stat& status) { return NEXT(stat)(path, &status); }

int RealFstat(int fd, struct stat& status) { return NEXT(fstat)(fd, &status); }

INTERPOSE(int, fstatat, (int directory, const char* path, struct stat* status, int flags)) {
  return Stat(directory, path, flags, status,
              [&](const char* to) { return NEXT(fstatat)(directory, to, status, flags); });
}
ALIAS(fstatat64, fstatat);

INTERPOSE(int, statx,
          (int directory, const char* path, int flags, unsigned mask, struct statx* status)) {
  return Stat(directory, path, flags, status,
              [&](const char* to) { return NEXT(statx)(directory, to, flags, mask, status); });
}

// What programs that were built before glibc 2.33 call. There is one version of the struct.
// They do not call the functions above by name: a program built with ThreadSanitizer has its own,
// which call these.
INTERPOSE(int, __xstat, (int /*version*/, const char* path, struct stat* status)) {
  return Stat(AT_FDCWD, path, 0, status, [&](const char* to) { return NEXT(stat)(to, status); });
}
ALIAS(__xstat64, __xstat);

INTERPOSE(int, __lxstat, (int /*version*/, const char* path, struct stat* status)) {
  return Stat(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW, status,
              [&](const char* to) { return NEXT(lstat)(to, status); });
}
ALIAS(__lxstat64, __lxstat);

INTERPOSE(int, __fxstat, (int /*version*/, int fd, struct stat* status)) {
  return StatOpen(fd, status, [&] { return NEXT(fstat)(fd, status); });
}
ALIAS(__fxstat64, __fxstat);

INTERPOSE(int, __fxstatat,
          (int /*version*/, int directory, const char* path, struct stat* status, int flags)) {
  return Stat(directory, path, flags, status,
              [&](const char* to) { return NEXT(fstatat)(directory, to, status, flags); });
}
ALIAS(__fxstatat64, __fxstatat);

INTERPOSE(int, statfs, (const char* path, struct statfs* status)) {
  return WithPlace(AT_FDCWD, path, true, [&](const char* to, const Place* place) {
    const int result = NEXT(statfs)(to, status);
    if (result == 0 && place != nullptr) ShowFileSystem(*place, *status);
    return result;
  });
}
ALIAS(statfs64, statfs);

INTERPOSE(int, fstatfs, (int fd, struct statfs* status)) {
  const int result = NEXT(fstatfs)(fd, status);
  if (result != 0 || status->f_type == SYSFS_MAGIC || BearingOf(fd) != Bearing::kNear)
    return result;
  Place place;
  if (place.Locate(fd)) ShowFileSystem(place, *status);
  return 0;
}
ALIAS(fstatfs64, fstatfs);

}  // namespace v4l2emu::preload
