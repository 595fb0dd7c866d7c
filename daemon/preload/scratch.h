#pragma once

#include <sys/mman.h>

#include <cstddef>

#include "daemon/preload/libc.h"

namespace v4l2emu::preload {

// A zeroed array for the length of a call. It avoids malloc(), since poll() and select() may be
// called from a signal handler. Its size is 0 if there is no memory.
template <class T>
class Scratch {
 public:
  explicit Scratch(size_t size) : size_(size), guard_(*this) {
    if (size <= kInline) return;
    const long mapping = Sys(SYS_mmap, nullptr, size * sizeof(T), PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == -1) {
      size_ = 0;
    } else {
      data_ = reinterpret_cast<T*>(mapping);
    }
  }
  ~Scratch() { Abandon(); }

  void Abandon() {
    if (data_ != inline_) munmap(data_, size_ * sizeof(T));
  }

  size_t size() const { return size_; }
  T& operator[](size_t i) { return data_[i]; }

 private:
  static constexpr size_t kInline = 32;

  T inline_[kInline] = {};
  T* data_ = inline_;
  size_t size_;
  AbandonGuard guard_;
};

}  // namespace v4l2emu::preload
