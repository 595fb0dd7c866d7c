// The other functions that take a path, or give one.
#include <sys/inotify.h>
#include <sys/statvfs.h>
#include <sys/types.h>

#include <cstring>

#include "daemon/preload/libc.h"
#include "daemon/preload/paths.h"

namespace v4l2emu::preload {
namespace {

char* Shown(char* path) {
  if (path != nullptr) StripRoot(path, std::strlen(path));
  return path;
}

// The links in /proc name open files by their real paths.
ssize_t Shown(char* text, ssize_t size) {
  return size > 0 ? static_cast<ssize_t>(StripRoot(text, static_cast<size_t>(size))) : size;
}

}  // namespace

INTERPOSE(int, access, (const char* path, int mode)) {
  return WithPath(AT_FDCWD, path, true, [&](const char* to) { return NEXT(access)(to, mode); });
}

INTERPOSE(int, euidaccess, (const char* path, int mode)) {
  return WithPath(AT_FDCWD, path, true, [&](const char* to) { return NEXT(euidaccess)(to, mode); });
}
ALIAS(eaccess, euidaccess);

INTERPOSE(int, faccessat, (int directory, const char* path, int mode, int flags)) {
  return WithPath(directory, path, Follows(flags),
                  [&](const char* to) { return NEXT(faccessat)(directory, to, mode, flags); });
}

INTERPOSE(ssize_t, readlink, (const char* path, char* text, size_t size)) {
  return WithPath(AT_FDCWD, path, false,
                  [&](const char* to) { return Shown(text, NEXT(readlink)(to, text, size)); });
}

INTERPOSE(ssize_t, readlinkat, (int directory, const char* path, char* text, size_t size)) {
  return WithPath(directory, path, false, [&](const char* to) {
    return Shown(text, NEXT(readlinkat)(directory, to, text, size));
  });
}

INTERPOSE(ssize_t, __readlink_chk, (const char* path, char* text, size_t size, size_t room)) {
  if (size <= room) return Interposed_readlink(path, text, size);
  return NEXT(__readlink_chk)(path, text, size, room);
}

INTERPOSE(ssize_t, __readlinkat_chk,
          (int directory, const char* path, char* text, size_t size, size_t room)) {
  if (size <= room) return Interposed_readlinkat(directory, path, text, size);
  return NEXT(__readlinkat_chk)(directory, path, text, size, room);
}

INTERPOSE(char*, canonicalize_file_name, (const char* path)) {
  return WithPath(AT_FDCWD, path, true,
                  [&](const char* to) { return Shown(NEXT(canonicalize_file_name)(to)); });
}

INTERPOSE(char*, realpath, (const char* path, char* resolved)) {
  // Before glibc 2.36, dlsym() finds the version that needs a buffer.
  if (resolved == nullptr) return Interposed_canonicalize_file_name(path);
  return WithPath(AT_FDCWD, path, true,
                  [&](const char* to) { return Shown(NEXT(realpath)(to, resolved)); });
}

INTERPOSE(char*, __realpath_chk, (const char* path, char* resolved, size_t room)) {
  if (room >= PATH_MAX) return Interposed_realpath(path, resolved);
  return NEXT(__realpath_chk)(path, resolved, room);
}

INTERPOSE(int, chdir, (const char* path)) {
  const int result = WithPath(AT_FDCWD, path, true, NEXT(chdir));
  if (result == 0) ChangedDirectory(BearingOf(AT_FDCWD, path));
  return result;
}

INTERPOSE(int, fchdir, (int fd)) {
  const int result = NEXT(fchdir)(fd);
  if (result == 0) ChangedDirectory(BearingOf(fd));
  return result;
}

INTERPOSE(int, statvfs, (const char* path, struct statvfs* status)) {
  return WithPath(AT_FDCWD, path, true, [&](const char* to) { return NEXT(statvfs)(to, status); });
}
ALIAS(statvfs64, statvfs);

INTERPOSE(long, pathconf, (const char* path, int name)) {
  return WithPath(AT_FDCWD, path, true, [&](const char* to) { return NEXT(pathconf)(to, name); });
}

INTERPOSE(int, inotify_add_watch, (int fd, const char* path, uint32_t mask)) {
  return WithPath(AT_FDCWD, path, (mask & IN_DONT_FOLLOW) == 0,
                  [&](const char* to) { return NEXT(inotify_add_watch)(fd, to, mask); });
}

INTERPOSE(char*, getcwd, (char* path, size_t size)) { return Shown(NEXT(getcwd)(path, size)); }

INTERPOSE(char*, get_current_dir_name, ()) { return Shown(NEXT(get_current_dir_name)()); }

INTERPOSE(ssize_t, getxattr, (const char* path, const char* name, void* value, size_t size)) {
  return WithPath(AT_FDCWD, path, true,
                  [&](const char* to) { return NEXT(getxattr)(to, name, value, size); });
}

INTERPOSE(ssize_t, lgetxattr, (const char* path, const char* name, void* value, size_t size)) {
  return WithPath(AT_FDCWD, path, false,
                  [&](const char* to) { return NEXT(lgetxattr)(to, name, value, size); });
}

INTERPOSE(ssize_t, listxattr, (const char* path, char* names, size_t size)) {
  return WithPath(AT_FDCWD, path, true,
                  [&](const char* to) { return NEXT(listxattr)(to, names, size); });
}

INTERPOSE(ssize_t, llistxattr, (const char* path, char* names, size_t size)) {
  return WithPath(AT_FDCWD, path, false,
                  [&](const char* to) { return NEXT(llistxattr)(to, names, size); });
}

}  // namespace v4l2emu::preload
