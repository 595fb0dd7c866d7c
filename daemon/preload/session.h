// The run directory that this process was given, read once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace v4l2emu::preload {

struct Session {
  static constexpr size_t kMaxRoot = 1024;

  // A hash of up to 63, by which most names are told from the entry names at once.
  static size_t ShapeOf(std::string_view name) {
    return (name.size() * 11 + static_cast<unsigned char>(name.front())) % 64;
  }

  bool active = false;
  bool hides_host_cameras = false;
  char directory[kMaxRoot] = {};
  std::string_view root;         // Of the tree.
  std::string_view entry_names;  // Each is followed by a newline.
  uint64_t entry_shapes = 0;     // A bit for the shape of each.
};

const Session& GetSession();

}  // namespace v4l2emu::preload
