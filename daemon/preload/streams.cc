// stdio. libc's own calls cannot be interposed, so a stream on a device is given functions that
// are.
#include <cstdio>
#include <cstring>

#include "daemon/preload/io.h"
#include "daemon/preload/open.h"

namespace v4l2emu::preload {
namespace {

int FlagsOf(const char* mode) {
  const auto has = [&](char letter) { return std::memchr(mode, letter, std::strcspn(mode, ",")); };
  int flags = has('+') ? O_RDWR : (*mode == 'r' ? O_RDONLY : O_WRONLY);
  if (*mode != 'r') flags |= O_CREAT;
  if (has('x')) flags |= O_EXCL;
  if (has('e')) flags |= O_CLOEXEC;
  return flags;
}

int FdOf(void* cookie) { return static_cast<int>(reinterpret_cast<intptr_t>(cookie)); }

ssize_t ReadStream(void* cookie, char* data, size_t size) {
  return Transfer(wire::Op::kRead, FdOf(cookie), data, size);
}

// stdio takes a short write for an error.
ssize_t WriteStream(void* cookie, const char* data, size_t size) {
  size_t done = 0;
  while (done < size) {
    const ssize_t written = Transfer(wire::Op::kWrite, FdOf(cookie), data + done, size - done);
    if (written <= 0) break;
    done += static_cast<size_t>(written);
  }
  return static_cast<ssize_t>(done);
}

int SeekStream(void* /*cookie*/, off64_t* /*offset*/, int /*whence*/) { return Fail(ESPIPE); }

int CloseStream(void* cookie) {
  return Close(FdOf(cookie), [&] { return SysInt(SYS_close, FdOf(cookie)); });
}

FILE* StreamOn(int fd, const char* mode) {
  FILE* stream = fopencookie(reinterpret_cast<void*>(intptr_t{fd}), mode,
                             {ReadStream, WriteStream, SeekStream, CloseStream});
  // So that fileno() works.
  if (stream != nullptr) stream->_fileno = fd;
  return stream;
}

FILE* OpenStream(const Place& place, const char* mode) {
  const int fd = OpenDevice(place, FlagsOf(mode));
  FILE* stream = fd >= 0 ? StreamOn(fd, mode) : nullptr;
  if (fd >= 0 && stream == nullptr) {
    const KeepErrno keep;
    Close(fd, [&] { return SysInt(SYS_close, fd); });
  }
  return stream;
}

// Sets errno if it is.
bool IsRefused(const Place* place, const char* mode) {
  return place != nullptr && WritesToTree(place, FlagsOf(mode)) &&
         RefuseWrite(*place, FlagsOf(mode)) < 0;
}

}  // namespace

INTERPOSE(FILE*, fopen, (const char* path, const char* mode)) {
  return WithPlace(AT_FDCWD, path, true, [&](const char* to, const Place* place) {
    if (place != nullptr && place->is_device()) return OpenStream(*place, mode);
    return IsRefused(place, mode) ? nullptr : NEXT(fopen)(to, mode);
  });
}
ALIAS(fopen64, fopen);

INTERPOSE(FILE*, fdopen, (int fd, const char* mode)) {
  return Identify(fd).is_device() ? StreamOn(fd, mode) : NEXT(fdopen)(fd, mode);
}

INTERPOSE(FILE*, freopen, (const char* path, const char* mode, FILE* stream)) {
  return WithPlace(AT_FDCWD, path, true, [&](const char* to, const Place* place) -> FILE* {
    // A stream that exists cannot be given other functions.
    if (place != nullptr && place->is_device() && place->in_tree()) {
      errno = ENOTSUP;
      return nullptr;
    }
    if (IsRefused(place, mode)) return nullptr;
    Forget(stream->_fileno);
    return NEXT(freopen)(to, mode, stream);
  });
}
ALIAS(freopen64, freopen);

INTERPOSE(int, fclose, (FILE * stream)) {
  const int fd = stream != nullptr ? stream->_fileno : -1;
  if (!Lookup(fd).is_device()) {
    if (Lookup(fd).is_plain()) Forget(fd);
    return NEXT(fclose)(stream);
  }
  // Such as stdin, when the shell has redirected it. Writing may wait, so it comes before the lock.
  const int flushed = std::fflush(stream);
  const ClosingScope closing;
  Vacate(fd);
  const int closed = NEXT(fclose)(stream);
  return flushed != 0 ? flushed : closed;
}

}  // namespace v4l2emu::preload
