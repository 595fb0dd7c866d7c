// Taking the place of libc's functions, and reaching the real ones.
#pragma once

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/syscall.h>

#include <atomic>
#include <cerrno>
#include <cstdint>
#include <string_view>
#include <type_traits>

static_assert(sizeof(long) == 8, "each function is taken to be the same as its *64 twin");

// Defines libc's `name`. It has another name in C++, so that libc's declaration, which promises
// that pointers are not null, does not apply.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and parameter lists.
#define INTERPOSE(result, name, parameters)                                                 \
  extern "C" [[gnu::visibility("default")]] result Interposed_##name parameters asm(#name); \
  extern "C" result Interposed_##name parameters
// NOLINTEND(bugprone-macro-parentheses)

// Gives an interposed function a second name.
#define ALIAS(name, target)                \
  extern "C" [[gnu::visibility("default"), \
               gnu::alias(#target)]] decltype(Interposed_##target) Interposed_##name asm(#name)

// The definition that an interposed function hides.
#define NEXT(name) ::v4l2emu::preload::Next<Interposed_##name>(#name)

// glibc's older form of pthread_cleanup_push(), which needs no exception support.
extern "C" void _pthread_cleanup_push(_pthread_cleanup_buffer*, void (*)(void*), void*);
extern "C" void _pthread_cleanup_pop(_pthread_cleanup_buffer*, int);

namespace v4l2emu::preload {

template <auto& Function>
auto Next(const char* name) {
  static std::atomic<void*> cached;
  void* next = cached.load(std::memory_order_relaxed);
  if (next == nullptr) [[unlikely]] {
    next = dlsym(RTLD_NEXT, name);
    cached.store(next, std::memory_order_relaxed);
  }
  return reinterpret_cast<decltype(&Function)>(next);
}

using SyscallFunction = long (*)(long, ...);
SyscallFunction RealSyscall();

// syscall() reads whole words, whatever it was given.
template <class T>
long Word(T value) {
  if constexpr (std::is_pointer_v<T> || std::is_null_pointer_v<T>) {
    return reinterpret_cast<long>(value);
  } else {
    return static_cast<long>(value);
  }
}

// A system call of the library's own. Nothing interposes it, and it is no cancellation point.
template <class... Arguments>
long Sys(long number, Arguments... arguments) {
  return RealSyscall()(number, Word(arguments)...);
}

// The same, for those that give a descriptor or a status.
template <class... Arguments>
int SysInt(long number, Arguments... arguments) {
  return static_cast<int>(Sys(number, arguments...));
}

inline int Fail(int error) {
  errno = error;
  return -1;
}

// Pointers that the library must look through are left to the kernel when they are plainly bad.
inline bool IsNull(const void* pointer) { return reinterpret_cast<uintptr_t>(pointer) < 4096; }

// The decimal number at the start of `text`. Newer headers turn strtoul() into a symbol that
// Debian 12's programs lack.
inline uint64_t ParseNumber(const char* text) {
  uint64_t number = 0;
  for (; *text >= '0' && *text <= '9'; ++text)
    number = number * 10 + static_cast<uint64_t>(*text - '0');
  return number;
}

class KeepErrno {
 public:
  KeepErrno() = default;
  ~KeepErrno() { errno = saved_; }

 private:
  const int saved_ = errno;
};

inline void Warn(std::string_view text) { Sys(SYS_write, 2, text.data(), text.size()); }

inline void CloseQuietly(int fd) {
  const KeepErrno keep;
  if (fd >= 0) Sys(SYS_close, fd);
}

// Calls `object.Abandon()` if the scope is left by thread cancellation, or by a longjmp() out of a
// signal handler. Destructors do not run then.
class AbandonGuard {
 public:
  template <class T>
  explicit AbandonGuard(T& object) {
    _pthread_cleanup_push(
        &buffer_, [](void* self) { static_cast<T*>(self)->Abandon(); }, &object);
  }
  ~AbandonGuard() { _pthread_cleanup_pop(&buffer_, 0); }

 private:
  _pthread_cleanup_buffer buffer_;
};

}  // namespace v4l2emu::preload
