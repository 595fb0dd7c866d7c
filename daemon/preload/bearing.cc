#include "daemon/preload/bearing.h"

#include <sys/stat.h>

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <cstring>

#include "daemon/preload/libc.h"
#include "daemon/preload/session.h"
#include "daemon/preload/status.h"

namespace v4l2emu::preload {
namespace {

// A line of the index.
struct Landmark {
  std::string_view path;
  std::string_view name;
  Bearing parent = {};
  bool shared = false;  // Else it is an entry into the tree.
  bool has_entries = false;
};

// A bearing is an index, plus kLevel for each level below that landmark. The first two are not
// used, and the index starts with "/".
constexpr int kLevel = 1024;
constexpr auto kRoot = static_cast<Bearing>(2);
constinit Landmark landmarks[kLevel];
size_t landmarks_end = 0;
std::atomic<Bearing> working_directory;

Landmark& LandmarkAt(Bearing bearing) { return landmarks[static_cast<size_t>(bearing)]; }

int DepthOf(Bearing bearing) { return static_cast<int>(bearing) / kLevel; }
Bearing Above(Bearing bearing) { return static_cast<Bearing>(static_cast<int>(bearing) % kLevel); }

// Outside /dev, /sys and /run, links are too common for a depth to mean much.
Bearing Below(Bearing landmark, int depth) {
  if (depth > 0 && (landmark <= kRoot || depth > UINT16_MAX / kLevel)) return Bearing::kFar;
  return static_cast<Bearing>(static_cast<int>(landmark) + depth * kLevel);
}

// kFar if there is none.
template <class Matches>
Bearing FindLandmark(Matches matches) {
  for (auto i = static_cast<size_t>(kRoot); i < landmarks_end; ++i) {
    if (matches(landmarks[i])) return static_cast<Bearing>(i);
  }
  return Bearing::kFar;
}

bool IsDigit(char c) { return c >= '0' && c <= '9'; }

// Removes `prefix` and the number after it from the start of `name`, if they are there.
bool TakeNumber(std::string_view& name, std::string_view prefix) {
  if (!name.starts_with(prefix) || name.size() == prefix.size() || !IsDigit(name[prefix.size()])) {
    return false;
  }
  name.remove_prefix(prefix.size());
  while (!name.empty() && IsDigit(name.front())) name.remove_prefix(1);
  return true;
}

// Whether it may be a node's number, as sysfs and udev's database write it.
bool IsNodeNumber(std::string_view directory, std::string_view name) {
  if (directory == "data" && name.starts_with('c')) {
    name.remove_prefix(1);
  } else if (directory != "char") {
    return false;
  }
  const char* major = name.data();
  return TakeNumber(name, "") && TakeNumber(name, ":") && name.empty() &&
         GetSession().MayHaveMajor(ParseNumber(major));
}

struct Course {
  bool enters = false;
  Bearing end = Bearing::kFar;
};

Course Follow(int directory, const char* path) {
  if (!GetSession().active || IsNull(path)) return {};
  constexpr Course kEnters = {true, Bearing::kNear};
  Bearing at = *path == '/' ? kRoot : BearingOf(directory);
  if (at == Bearing::kNear) return kEnters;
  // libudev opens a directory again in this way.
  constexpr std::string_view kOwnFiles = "/proc/self/fd/";
  if (std::strncmp(path, kOwnFiles.data(), kOwnFiles.size()) == 0 &&
      IsDigit(path[kOwnFiles.size()]) && std::strchr(path + kOwnFiles.size(), '/') == nullptr) {
    return {false, BearingOf(static_cast<int>(ParseNumber(path + kOwnFiles.size()) & INT_MAX))};
  }
  // The one link to these places that every system has.
  if (std::strncmp(path, "/var/run/", std::strlen("/var/run/")) == 0) path += std::strlen("/var");
  int depth = DepthOf(at);
  at = Above(at);
  // A name like a node's counts anywhere that a symbolic link could make the right place.
  bool below_top = *path != '/' || knows_way_to_dev;
  std::string_view last = LandmarkAt(at).name;
  while (*path != '\0') {
    const std::string_view name = TakeName(path);
    if (name.empty() || name == ".") continue;
    below_top = below_top || IsTopName(name);
    if (below_top && IsDigit(name.back()) && (IsNodeName(name) || IsNodeNumber(last, name))) {
      return kEnters;
    }
    last = name;
    if (name == "..") {
      // From an unknown place, that may be the root.
      if (depth == 0) at = at == Bearing::kFar ? kRoot : LandmarkAt(at).parent;
      depth = std::max(depth - 1, 0);
      continue;
    }
    const Bearing next =
        depth > 0 || at == Bearing::kFar ? Bearing::kFar : FindLandmark([&](const Landmark& each) {
          return each.parent == at && each.name == name;
        });
    if (next == Bearing::kFar) {
      ++depth;
    } else if (LandmarkAt(next).shared) {
      at = next;
    } else {
      return kEnters;
    }
  }
  return {false, Below(at, depth)};
}

std::string_view TakeUntil(std::string_view& text, char end) {
  const std::string_view taken(text.data(), std::min(text.find(end), text.size()));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

}  // namespace

bool ReadLandmarks(std::string_view lines) {
  struct stat here = {};
  RealStat(".", here);
  landmarks_end = static_cast<size_t>(kRoot);
  while (lines.ends_with('\n') && landmarks_end < std::size(landmarks)) {
    std::string_view line = TakeUntil(lines, '\n');
    const auto bearing = static_cast<Bearing>(landmarks_end);
    Landmark& landmark = LandmarkAt(bearing);
    landmark.name = landmark.path = TakeUntil(line, ' ');
    landmark.name.remove_prefix(landmark.path.rfind('/') + 1);
    landmark.shared = !line.empty();
    const std::string_view above(landmark.path.data(), landmark.path.rfind('/'));
    landmark.parent = above.empty() || !landmark.path.starts_with('/')
                          ? kRoot
                          : FindLandmark([&](const Landmark& each) { return each.path == above; });
    if (!landmark.shared && landmark.parent != Bearing::kFar) {
      LandmarkAt(landmark.parent).has_entries = true;
    }
    if (landmark.shared && ParseNumber(TakeUntil(line, ' ').data()) == here.st_dev &&
        ParseNumber(line.data()) == here.st_ino) {
      working_directory = bearing;
    }
    ++landmarks_end;
  }
  // getcwd() is a call that the dynamic loader has not made, so the shell's word is taken.
  const char* shells = std::getenv("PWD");
  if (const char* rest = shells;
      working_directory == Bearing::kFar && rest != nullptr && IsTopName(TakeName(rest))) {
    const Bearing told = BearingOf(AT_FDCWD, shells);
    if (told == Bearing::kNear || DepthOf(told) > 0) working_directory = told;
  }
  return lines.empty();
}

Bearing BearingOf(int directory) {
  if (directory == AT_FDCWD) return working_directory;
  const Entry entry = Lookup(directory);
  if (entry.kind() == Kind::kListing) return Bearing::kNear;
  return entry.kind() == Kind::kDirectory ? static_cast<Bearing>(entry.id()) : Bearing::kFar;
}

Bearing BearingOf(int directory, const char* path) { return Follow(directory, path).end; }

bool MayEnterTree(int directory, const char* path) {
  return Follow(directory, path).enters && *path != '\0';
}

bool MayChangeListing(Bearing bearing) {
  return bearing == Bearing::kNear || (DepthOf(bearing) == 0 && LandmarkAt(bearing).has_entries);
}

// A deeper place may be any file, such as /dev/null, and is not worth an entry.
Entry MarkFor(Bearing bearing) {
  if (bearing == Bearing::kFar || DepthOf(bearing) > 0) return {};
  return {Kind::kDirectory, static_cast<uint64_t>(bearing)};
}

void ChangedDirectory(Bearing bearing) {
  if (MayChangeListing(working_directory) && IsVforkChild()) return;
  working_directory = bearing;
}

bool IsNodeName(std::string_view name) {
  return (TakeNumber(name, "video") || TakeNumber(name, "media") ||
          TakeNumber(name, "v4l-subdev")) &&
         name.empty();
}

}  // namespace v4l2emu::preload
