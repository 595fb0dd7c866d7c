// Lays the daemon's tree over the host's /dev, /sys and /run.
#pragma once

#include <fcntl.h>
#include <sys/types.h>

#include <climits>
#include <cstddef>
#include <string_view>

#include "daemon/preload/bearing.h"
#include "daemon/preload/session.h"

namespace v4l2emu::preload {

// Where a path leads.
class Place {
 public:
  // Follows `path` as the kernel would if the tree were mounted. False if it never meets the tree.
  bool Resolve(int directory, const char* path, bool follow);
  // Sets it to what `fd` has open, which may be AT_FDCWD. False if that has no path.
  bool Locate(int fd);

  // The path that the program believes in, and its twin in the tree.
  const char* shown() const { return buffer_ + root_size_; }
  const char* tree_path() const { return buffer_; }
  bool in_tree() const { return in_tree_; }
  // What to give to the kernel.
  const char* real() const { return in_tree_ ? tree_path() : shown(); }

  // Whether it is one of the daemon's devices. One that has a real node too is not in_tree().
  bool is_device() const { return device_ != 0; }
  dev_t device() const { return device_; }
  const char* device_name() const { return shown() + sizeof("/dev/") - 1; }

 private:
  char* Reset();
  bool Append(std::string_view text);
  void Truncate(size_t size);
  std::string_view view() const { return {shown(), size_}; }
  mode_t Choose();
  bool Walk(char* pending, bool follow);

  char buffer_[Session::kMaxRoot + PATH_MAX];
  size_t root_size_ = 0;
  size_t size_ = 0;  // Of shown().
  bool in_tree_ = false;
  dev_t device_ = 0;
};

// Whether the host's `name` in `directory` is a camera's that this session hides.
bool IsHidden(std::string_view directory, std::string_view name);

// Takes the tree's root off the start of a path that the kernel gave. Returns the new size.
size_t StripRoot(char* path, size_t size);

template <class Call>
[[gnu::noinline]] auto ResolveAndCall(int directory, const char* path, bool follow, Call& call) {
  Place place;
  return place.Resolve(directory, path, follow) ? call(place.real(), &place) : call(path, nullptr);
}

// Returns `call(path, place)`, with the path that the kernel should get. The place is null if that
// is the program's own.
template <class Call>
auto WithPlace(int directory, const char* path, bool follow, Call call) {
  if (MayEnterTree(directory, path)) [[unlikely]]
    return ResolveAndCall(directory, path, follow, call);
  return call(path, nullptr);
}

// The same, for `call(path)`.
template <class Call>
auto WithPath(int directory, const char* path, bool follow, Call call) {
  return WithPlace(directory, path, follow,
                   [&](const char* real, const Place* /*place*/) { return call(real); });
}

inline bool Follows(int at_flags) { return (at_flags & AT_SYMLINK_NOFOLLOW) == 0; }

}  // namespace v4l2emu::preload
