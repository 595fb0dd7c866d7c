// The functions that change a file by its path. A node's mode, owner and times can be changed. Its
// name cannot, nor any other in the tree, which is the daemon's to write.
#include <sys/stat.h>
#include <sys/time.h>
#include <utime.h>

#include "daemon/preload/libc.h"
#include "daemon/preload/numbers.h"
#include "daemon/preload/open.h"
#include "daemon/preload/paths.h"
#include "daemon/preload/status.h"

namespace v4l2emu::preload {
namespace {

// Changes a handle's node with `by_path`, and any other file with `by_descriptor`.
template <class ByDescriptor, class ByPath>
int ChangeOpen(int fd, ByDescriptor by_descriptor, ByPath by_path) {
  if (Identify(fd).is_plain()) return by_descriptor();
  const TableLock lock;
  Label label;
  if (Identify(fd).kind() == Kind::kPath || !ReadLabel(fd, label)) return Fail(EBADF);
  Place place;
  return FindNode(label, place) ? by_path(place.real()) : Fail(ENODEV);
}

// For the *at() functions, which take an empty path for the descriptor itself.
template <class Real>
int ChangeAt(int directory, const char* path, int flags, Real real) {
  if ((flags & AT_EMPTY_PATH) != 0 && !IsNull(path) && *path == '\0') {
    return ChangeOpen(
        directory, [&] { return real(path); }, real);
  }
  return WithPath(directory, path, Follows(flags), real);
}

// Calls `real` with the path unless it lies in the tree.
template <class Real>
int Remove(int directory, const char* path, Real real) {
  return WithPlace(directory, path, false, [&](const char* to, const Place* place) {
    return place != nullptr && place->in_tree() ? RefuseWrite(*place, 0) : real(to);
  });
}

template <class Real>
int Create(int directory, const char* path, Real real) {
  return WithPlace(directory, path, false, [&](const char* to, const Place* place) {
    if (place == nullptr || !place->in_tree()) return real(to);
    return Fail(Sys(SYS_faccessat, AT_FDCWD, to, F_OK) == 0 ? EEXIST : EACCES);
  });
}

template <class Real>
int Rename(int from_directory, const char* from, int to_directory, const char* to, Real real) {
  return Remove(from_directory, from, [&](const char* old_path) {
    return WithPlace(to_directory, to, false, [&](const char* new_path, const Place* place) {
      return place != nullptr && place->in_tree() ? Fail(EACCES) : real(old_path, new_path);
    });
  });
}

}  // namespace

INTERPOSE(int, chmod, (const char* path, mode_t mode)) {
  return WithPath(AT_FDCWD, path, true, [&](const char* to) { return NEXT(chmod)(to, mode); });
}

INTERPOSE(int, lchmod, (const char* path, mode_t mode)) {
  return WithPath(AT_FDCWD, path, false, [&](const char* to) { return NEXT(lchmod)(to, mode); });
}

INTERPOSE(int, fchmodat, (int directory, const char* path, mode_t mode, int flags)) {
  return ChangeAt(directory, path, flags,
                  [&](const char* to) { return NEXT(fchmodat)(directory, to, mode, flags); });
}

INTERPOSE(int, fchmod, (int fd, mode_t mode)) {
  return ChangeOpen(
      fd, [&] { return NEXT(fchmod)(fd, mode); },
      [&](const char* to) { return NEXT(chmod)(to, mode); });
}

INTERPOSE(int, chown, (const char* path, uid_t user, gid_t group)) {
  return WithPath(AT_FDCWD, path, true,
                  [&](const char* to) { return NEXT(chown)(to, user, group); });
}

INTERPOSE(int, lchown, (const char* path, uid_t user, gid_t group)) {
  return WithPath(AT_FDCWD, path, false,
                  [&](const char* to) { return NEXT(lchown)(to, user, group); });
}

INTERPOSE(int, fchownat, (int directory, const char* path, uid_t user, gid_t group, int flags)) {
  return ChangeAt(directory, path, flags, [&](const char* to) {
    return NEXT(fchownat)(directory, to, user, group, flags);
  });
}

INTERPOSE(int, fchown, (int fd, uid_t user, gid_t group)) {
  return ChangeOpen(
      fd, [&] { return NEXT(fchown)(fd, user, group); },
      [&](const char* to) { return NEXT(chown)(to, user, group); });
}

INTERPOSE(int, utime, (const char* path, const utimbuf* times)) {
  return WithPath(AT_FDCWD, path, true, [&](const char* to) { return NEXT(utime)(to, times); });
}

INTERPOSE(int, utimes, (const char* path, const timeval* times)) {
  return WithPath(AT_FDCWD, path, true, [&](const char* to) { return NEXT(utimes)(to, times); });
}

INTERPOSE(int, lutimes, (const char* path, const timeval* times)) {
  return WithPath(AT_FDCWD, path, false, [&](const char* to) { return NEXT(lutimes)(to, times); });
}

INTERPOSE(int, futimes, (int fd, const timeval* times)) {
  return ChangeOpen(
      fd, [&] { return NEXT(futimes)(fd, times); },
      [&](const char* to) { return NEXT(utimes)(to, times); });
}

INTERPOSE(int, utimensat, (int directory, const char* path, const timespec* times, int flags)) {
  return ChangeAt(directory, path, flags,
                  [&](const char* to) { return NEXT(utimensat)(directory, to, times, flags); });
}

INTERPOSE(int, futimens, (int fd, const timespec* times)) {
  return ChangeOpen(
      fd, [&] { return NEXT(futimens)(fd, times); },
      [&](const char* to) { return NEXT(utimensat)(AT_FDCWD, to, times, 0); });
}

INTERPOSE(int, setxattr,
          (const char* path, const char* name, const void* value, size_t size, int flags)) {
  return WithPath(AT_FDCWD, path, true,
                  [&](const char* to) { return NEXT(setxattr)(to, name, value, size, flags); });
}

INTERPOSE(int, lsetxattr,
          (const char* path, const char* name, const void* value, size_t size, int flags)) {
  return WithPath(AT_FDCWD, path, false,
                  [&](const char* to) { return NEXT(lsetxattr)(to, name, value, size, flags); });
}

INTERPOSE(int, removexattr, (const char* path, const char* name)) {
  return WithPath(AT_FDCWD, path, true,
                  [&](const char* to) { return NEXT(removexattr)(to, name); });
}

INTERPOSE(int, lremovexattr, (const char* path, const char* name)) {
  return WithPath(AT_FDCWD, path, false,
                  [&](const char* to) { return NEXT(lremovexattr)(to, name); });
}

INTERPOSE(int, truncate, (const char* path, off_t size)) {
  return WithPlace(AT_FDCWD, path, true, [&](const char* to, const Place* place) {
    if (place == nullptr || !place->in_tree()) return NEXT(truncate)(to, size);
    return place->is_device() ? Fail(EINVAL) : RefuseWrite(*place, 0);
  });
}
ALIAS(truncate64, truncate);

INTERPOSE(int, unlink, (const char* path)) { return Remove(AT_FDCWD, path, NEXT(unlink)); }

INTERPOSE(int, rmdir, (const char* path)) { return Remove(AT_FDCWD, path, NEXT(rmdir)); }

INTERPOSE(int, remove, (const char* path)) { return Remove(AT_FDCWD, path, NEXT(remove)); }

INTERPOSE(int, unlinkat, (int directory, const char* path, int flags)) {
  return Remove(directory, path,
                [&](const char* to) { return NEXT(unlinkat)(directory, to, flags); });
}

INTERPOSE(int, rename, (const char* from, const char* to)) {
  return Rename(AT_FDCWD, from, AT_FDCWD, to, NEXT(rename));
}

INTERPOSE(int, renameat, (int from_at, const char* from, int to_at, const char* to)) {
  return Rename(from_at, from, to_at, to, [&](const char* old_path, const char* new_path) {
    return NEXT(renameat)(from_at, old_path, to_at, new_path);
  });
}

INTERPOSE(int, renameat2,
          (int from_at, const char* from, int to_at, const char* to, unsigned flags)) {
  return Rename(from_at, from, to_at, to, [&](const char* old_path, const char* new_path) {
    return NEXT(renameat2)(from_at, old_path, to_at, new_path, flags);
  });
}

INTERPOSE(int, link, (const char* from, const char* to)) {
  return Rename(AT_FDCWD, from, AT_FDCWD, to, NEXT(link));
}

INTERPOSE(int, linkat, (int from_at, const char* from, int to_at, const char* to, int flags)) {
  return Rename(from_at, from, to_at, to, [&](const char* old_path, const char* new_path) {
    return NEXT(linkat)(from_at, old_path, to_at, new_path, flags);
  });
}

INTERPOSE(int, symlink, (const char* text, const char* path)) {
  return Create(AT_FDCWD, path, [&](const char* to) { return NEXT(symlink)(text, to); });
}

INTERPOSE(int, symlinkat, (const char* text, int directory, const char* path)) {
  return Create(directory, path,
                [&](const char* to) { return NEXT(symlinkat)(text, directory, to); });
}

INTERPOSE(int, mkdir, (const char* path, mode_t mode)) {
  return Create(AT_FDCWD, path, [&](const char* to) { return NEXT(mkdir)(to, mode); });
}

INTERPOSE(int, mkdirat, (int directory, const char* path, mode_t mode)) {
  return Create(directory, path,
                [&](const char* to) { return NEXT(mkdirat)(directory, to, mode); });
}

INTERPOSE(int, mknod, (const char* path, mode_t mode, dev_t device)) {
  return Create(AT_FDCWD, path, [&](const char* to) { return NEXT(mknod)(to, mode, device); });
}

INTERPOSE(int, mknodat, (int directory, const char* path, mode_t mode, dev_t device)) {
  return Create(directory, path,
                [&](const char* to) { return NEXT(mknodat)(directory, to, mode, device); });
}

}  // namespace v4l2emu::preload
