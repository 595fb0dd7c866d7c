// scandir() and glob(). libc's own list directories by calls that cannot be interposed.
#include <dirent.h>
#include <fcntl.h>
#include <glob.h>
#include <sys/stat.h>

#include <cstdlib>
#include <cstring>

#include "daemon/preload/bearing.h"
#include "daemon/preload/libc.h"

namespace v4l2emu::preload {
namespace {

using Filter = int (*)(const dirent*);
using Compare = int (*)(const dirent**, const dirent**);

// Each entry, and the array, come from malloc() for the program to free.
struct Entries {
  bool Add(const dirent& entry) {
    if (size == room) {
      room = room * 2 + 16;
      void* larger = reallocarray(static_cast<void*>(list), room, sizeof(void*));
      if (larger == nullptr) return false;
      list = static_cast<dirent**>(larger);
    }
    void* copy = std::malloc(entry.d_reclen);
    if (copy == nullptr) return false;
    list[size++] = static_cast<dirent*>(std::memcpy(copy, &entry, entry.d_reclen));
    return true;
  }

  void Free() const {
    for (size_t i = 0; i < size; ++i) std::free(list[i]);
    std::free(static_cast<void*>(list));
  }

  dirent** list = nullptr;
  size_t size = 0;
  size_t room = 0;
};

// 0 or an errno.
int ReadAll(DIR* directory, Filter filter, Entries& entries) {
  while (true) {
    errno = 0;
    const dirent* entry = readdir(directory);
    if (entry == nullptr) return errno;
    if ((filter == nullptr || filter(entry) != 0) && !entries.Add(*entry)) return ENOMEM;
  }
}

// Closes `directory`.
int Scan(DIR* directory, dirent*** list, Filter filter, Compare compare) {
  if (directory == nullptr) return -1;
  const int before = errno;
  Entries entries;
  const int error = ReadAll(directory, filter, entries);
  closedir(directory);
  if (error != 0) {
    entries.Free();
    return Fail(error);
  }
  if (compare != nullptr && entries.size > 1) {
    std::qsort(static_cast<void*>(entries.list), entries.size, sizeof(void*),
               reinterpret_cast<int (*)(const void*, const void*)>(compare));
  }
  *list = entries.list;
  errno = before;
  return static_cast<int>(entries.size);
}

}  // namespace

// This makes the system calls that libc's does.
INTERPOSE(int, scandir, (const char* path, dirent*** list, Filter filter, Compare compare)) {
  return Scan(opendir(path), list, filter, compare);
}
ALIAS(scandir64, scandir);

INTERPOSE(int, scandirat,
          (int at, const char* path, dirent*** list, Filter filter, Compare compare)) {
  if (at == AT_FDCWD) return Interposed_scandir(path, list, filter, compare);
  // fdopendir() makes more calls.
  if (!MayChangeListing(BearingOf(at, path))) {
    return NEXT(scandirat)(at, path, list, filter, compare);
  }
  const int fd = openat(at, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  DIR* directory = fd >= 0 ? fdopendir(fd) : nullptr;
  if (directory == nullptr) CloseQuietly(fd);
  return Scan(directory, list, filter, compare);
}
ALIAS(scandirat64, scandirat);

INTERPOSE(int, glob,
          (const char* pattern, int flags, int (*on_error)(const char*, int), glob_t* found)) {
  if (found == nullptr || (flags & GLOB_ALTDIRFUNC) != 0) {
    return NEXT(glob)(pattern, flags, on_error, found);
  }
  found->gl_opendir = [](const char* path) -> void* { return opendir(path); };
  found->gl_readdir = [](void* directory) { return readdir(static_cast<DIR*>(directory)); };
  found->gl_closedir = [](void* directory) { closedir(static_cast<DIR*>(directory)); };
  found->gl_stat = stat;
  found->gl_lstat = lstat;
  const int result = NEXT(glob)(pattern, flags | GLOB_ALTDIRFUNC, on_error, found);
  found->gl_flags &= ~GLOB_ALTDIRFUNC;
  return result;
}
ALIAS(glob64, glob);

}  // namespace v4l2emu::preload
