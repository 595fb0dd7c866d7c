#include "daemon/preload/paths.h"

#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <algorithm>
#include <cstdio>
#include <cstring>

#include "daemon/preload/libc.h"

namespace v4l2emu::preload {
namespace {

constexpr int kMaxLinks = 40;

bool IsBelow(std::string_view path, std::string_view directory) {
  return path.starts_with(directory) &&
         (path.size() == directory.size() || path[directory.size()] == '/');
}

mode_t TypeOf(const char* path) {
  struct stat status = {};
  Sys(SYS_newfstatat, AT_FDCWD, path, &status, AT_SYMLINK_NOFOLLOW);
  return status.st_mode & S_IFMT;
}

dev_t ReadDeviceNumber(const char* stand_in) {
  char path[PATH_MAX];
  std::snprintf(path, sizeof(path), "%s/%s%.64s", GetSession().directory, wire::kNumbersName,
                std::strrchr(stand_in, '/'));
  char text[32] = {};
  Sys(SYS_readlinkat, AT_FDCWD, path, text, sizeof(text) - 1);
  const char* colon = std::strchr(text, ':');
  // While it is being unplugged, it is still a device, which then fails to open.
  if (colon == nullptr) return makedev(0, 1);
  return makedev(static_cast<unsigned>(ParseNumber(text)),
                 static_cast<unsigned>(ParseNumber(colon + 1)));
}

// Puts the text of `link` in front of `rest`, which is the end of `pending`.
bool Splice(const char* link, char* pending, const char* rest) {
  char target[PATH_MAX];
  const long size = Sys(SYS_readlinkat, AT_FDCWD, link, target, sizeof(target));
  const size_t rest_size = std::strlen(rest) + 1;
  if (size <= 0 || static_cast<size_t>(size) + rest_size > PATH_MAX) return false;
  std::memmove(pending + size, rest, rest_size);
  std::memcpy(pending, target, static_cast<size_t>(size));
  return true;
}

}  // namespace

bool IsHidden(std::string_view directory, std::string_view name) {
  if (!GetSession().hides_host_cameras) return false;
  if (directory == "/dev") return IsNodeName(name) || name == "v4l";
  if (directory == "/sys/class") return name == "video4linux";
  if (directory == "/sys/bus") return name == "media";
  if (directory == "/run/udev/data") return name.starts_with("c81:");
  return (directory == "/sys/dev/char" || directory == "/dev/char") && name.starts_with("81:");
}

size_t StripRoot(char* path, size_t size) {
  const Session& session = GetSession();
  if (!session.active || size == session.root.size() || !IsBelow({path, size}, session.root)) {
    return size;
  }
  size -= session.root.size();
  std::memmove(path, path + session.root.size(), size);
  path[size] = '\0';
  return size;
}

void Place::Truncate(size_t size) {
  size_ = size;
  buffer_[root_size_ + size] = '\0';
}

bool Place::Append(std::string_view text) {
  if (size_ + text.size() >= PATH_MAX) return false;
  std::memcpy(buffer_ + root_size_ + size_, text.data(), text.size());
  Truncate(size_ + text.size());
  return true;
}

bool Place::Locate(int fd) {
  const KeepErrno keep;
  char* path = Reset();
  long size = 0;
  if (fd == AT_FDCWD) {
    size = Sys(SYS_getcwd, path, size_t{PATH_MAX}) - 1;
  } else {
    char link[32];
    std::snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
    size = Sys(SYS_readlinkat, AT_FDCWD, link, path, PATH_MAX - 1);
  }
  if (size <= 0 || path[0] != '/') return false;
  Truncate(size == 1 ? 0 : StripRoot(path, static_cast<size_t>(size)));
  in_tree_ = size > 1 && size_ < static_cast<size_t>(size);
  return true;
}

char* Place::Reset() {
  const std::string_view root = GetSession().root;
  root_size_ = root.size();
  std::copy(root.begin(), root.end(), buffer_);
  Truncate(0);
  in_tree_ = false;
  device_ = 0;
  return buffer_ + root_size_;
}

bool Place::Resolve(int directory, const char* path, bool follow) {
  const KeepErrno keep;
  char pending[PATH_MAX];
  const size_t size = std::strlen(path);
  if (size >= sizeof(pending)) return false;
  std::memcpy(pending, path, size + 1);
  if (*path == '/') {
    Reset();
    return Walk(pending, follow);
  }
  if (!Locate(directory)) return false;
  // Such as a project's own "media" folder.
  const char* start = shown();
  const bool stays_outside = size_ > 0 && !IsTopName(TakeName(start)) && !std::strstr(path, "..");
  return (!stays_outside || knows_way_to_dev) && Walk(pending, follow);
}

// Decides between the tree's entry and the host's for the path so far. Returns the winner's type,
// or 0 if it does not exist. Directories that both have are the host's.
mode_t Place::Choose() {
  bool hidden = false;
  for (const char* rest = shown(); *rest != '\0' && !hidden;) {
    const std::string_view directory(shown(), static_cast<size_t>(rest - shown()));
    hidden = IsHidden(directory, TakeName(rest));
  }
  const mode_t ours = TypeOf(tree_path());
  const mode_t hosts = hidden ? 0 : TypeOf(shown());
  const bool stands_for_device = S_ISREG(ours) && IsBelow(view(), "/dev");
  device_ = stands_for_device ? ReadDeviceNumber(tree_path()) : 0;
  const bool has_real_node = stands_for_device && S_ISCHR(hosts) && IsNodeName(device_name());
  in_tree_ = hidden || (ours != 0 && !has_real_node && (!S_ISDIR(ours) || hosts == 0));
  return in_tree_ ? ours : hosts;
}

bool Place::Walk(char* pending, bool follow) {
  bool met_tree = in_tree_;
  int links = 0;
  for (char* rest = pending; *rest != '\0';) {
    const std::string_view name = TakeName(rest);
    if (name.empty() || name == ".") continue;
    const size_t parent = size_;
    if (name == "..") {
      Truncate(size_ > 0 ? view().rfind('/') : 0);
    } else if (!Append("/") || !Append(name)) {
      return false;
    }
    const mode_t type = Choose();
    met_tree = met_tree || in_tree_ || is_device();
    // The links in /proc lead to more than their text says.
    const bool leads_on = (S_ISDIR(type) && !IsBelow(view(), "/proc")) || size_ == 0;
    if (S_ISLNK(type) && (follow || *rest != '\0') && ++links <= kMaxLinks) {
      if (!Splice(real(), pending, rest)) return false;
      rest = pending;
      Truncate(*rest == '/' ? 0 : parent);
      Choose();
    } else if (!leads_on) {
      // The kernel has the right error for whatever is left.
      if (*rest != '\0') device_ = 0;
      return met_tree && Append(rest);
    }
  }
  if (size_ == 0) in_tree_ = false;
  return met_tree && (size_ > 0 || Append("/"));
}

}  // namespace v4l2emu::preload
