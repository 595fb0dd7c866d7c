// The run directory that this process was given, read once.
#pragma once

#include <climits>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "daemon/wire/layout.h"

namespace v4l2emu::preload {

struct Session {
  // Leaves room for the tree's longest path.
  static constexpr size_t kMaxRoot = PATH_MAX - 256;

  // Whether the daemon has that flag up now. With no daemon to ask, it may have.
  bool Says(char wire::IndexHeader::*flag) const {
    return index == nullptr || __atomic_load_n(&(index->*flag), __ATOMIC_ACQUIRE) != wire::kDown;
  }

  // A `serve` that is started again may choose others, and has a new index.
  bool MayHaveMajor(uint64_t major) const {
    return index == nullptr || !hides_host_cameras ||
           (major < sizeof(index->majors) && index->majors[major] != wire::kDown);
  }

  bool active = false;
  bool stands_aside = false;  // Another copy of the library serves this process.
  bool hides_host_cameras = false;
  char directory[kMaxRoot] = {};
  std::string_view root;  // Of the tree.
  const wire::IndexHeader* index = nullptr;
};

const Session& GetSession();

}  // namespace v4l2emu::preload
