#include "daemon/preload/open.h"

#include <unistd.h>

#include <cstdarg>

namespace v4l2emu::preload {
namespace {

mode_t ModeFrom(va_list arguments, int flags) {
  const bool creates = (flags & O_CREAT) != 0 || (flags & O_TMPFILE) == O_TMPFILE;
  return creates ? va_arg(arguments, mode_t) : 0;
}

}  // namespace

int RefuseWrite(const Place& place, int flags) {
  const bool exists = Sys(SYS_faccessat, AT_FDCWD, place.real(), F_OK) == 0;
  return exists || (flags & O_CREAT) != 0 ? Fail(EACCES) : -1;
}

INTERPOSE(int, open, (const char* path, int flags, ...)) {
  va_list arguments;
  va_start(arguments, flags);
  const mode_t mode = ModeFrom(arguments, flags);
  va_end(arguments);
  return Open(AT_FDCWD, path, flags, [&](const char* to) { return NEXT(open)(to, flags, mode); });
}
ALIAS(open64, open);

INTERPOSE(int, openat, (int directory, const char* path, int flags, ...)) {
  va_list arguments;
  va_start(arguments, flags);
  const mode_t mode = ModeFrom(arguments, flags);
  va_end(arguments);
  return Open(directory, path, flags,
              [&](const char* to) { return NEXT(openat)(directory, to, flags, mode); });
}
ALIAS(openat64, openat);

INTERPOSE(int, __open_2, (const char* path, int flags)) {
  return Open(AT_FDCWD, path, flags, [&](const char* to) { return NEXT(__open_2)(to, flags); });
}
ALIAS(__open64_2, __open_2);

INTERPOSE(int, __openat_2, (int directory, const char* path, int flags)) {
  return Open(directory, path, flags,
              [&](const char* to) { return NEXT(__openat_2)(directory, to, flags); });
}
ALIAS(__openat64_2, __openat_2);

INTERPOSE(int, creat, (const char* path, mode_t mode)) {
  return Open(AT_FDCWD, path, O_WRONLY | O_CREAT | O_TRUNC,
              [&](const char* to) { return NEXT(creat)(to, mode); });
}
ALIAS(creat64, creat);

}  // namespace v4l2emu::preload
