// Where a path stands in relation to the tree, judged by its text and by how its directory was
// opened. It takes no system call, so other files cost none.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "daemon/preload/table.h"

namespace v4l2emu::preload {

// Any other value stands for one of the host's directories that the tree has too, or for a place
// some levels below one.
enum class Bearing : uint16_t {
  kFar,
  kNear,  // In the tree, or reached through it. The kernel must be asked.
};

// Takes the lines of the daemon's index, which must last. False if they are too many.
bool ReadLandmarks(std::string_view lines);

// Whether this process has listed /dev by a way that its text did not show, such as a link. A
// node's name then counts in any path.
inline std::atomic<bool> knows_way_to_dev;

// `directory` may be AT_FDCWD.
Bearing BearingOf(int directory);
Bearing BearingOf(int directory, const char* path);
// False for nearly every path that is not the tree's.
bool MayEnterTree(int directory, const char* path);
// Whether the tree may add to a directory's listing, or hide some of it.
bool MayChangeListing(Bearing bearing);

void ChangedDirectory(Bearing bearing);
Entry MarkFor(Bearing bearing);

bool IsNodeName(std::string_view name);
inline bool IsTopName(std::string_view name) {
  return name == "dev" || name == "sys" || name == "run";
}

// Removes the first component from `path`, but not the slash after it.
template <class Char>
std::string_view TakeName(Char*& path) {
  while (*path == '/') ++path;
  const char* start = path;
  while (*path != '/' && *path != '\0') ++path;
  return {start, static_cast<size_t>(path - start)};
}

}  // namespace v4l2emu::preload
