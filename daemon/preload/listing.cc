// Directory listings: the host's entries without its hidden cameras, and then the tree's.
#include <dirent.h>
#include <sys/stat.h>

#include <cstdlib>
#include <cstring>
#include <new>
#include <string_view>

#include "daemon/preload/descriptors.h"
#include "daemon/preload/libc.h"
#include "daemon/preload/open.h"
#include "daemon/preload/paths.h"

namespace v4l2emu::preload {

// The rest of a directory that the tree has a twin of.
struct Listing {
  char path[256];
  PrivateFd twin;  // In the tree. Unused if the program's DIR is the tree's own.
  bool host_done = false;
  size_t at = 0;
  size_t size = 0;
  alignas(dirent) char entries[4096 + sizeof(dirent)];
};

namespace {

Listing* ListingOf(DIR* directory) {
  const Entry entry = IsNull(directory) ? Entry() : Lookup(dirfd(directory));
  return entry.kind() == Kind::kListing ? reinterpret_cast<Listing*>(entry.id()) : nullptr;
}

DIR* Opened(DIR* directory, Bearing bearing) {
  if (directory == nullptr) return directory;
  MarkOpened(dirfd(directory), bearing);
  if (!MayChangeListing(bearing)) return directory;
  const KeepErrno keep;
  Place place;
  if (!place.Locate(dirfd(directory))) return directory;
  const std::string_view shown = place.shown();
  if (shown.size() >= sizeof(Listing::path) ||
      !(shown.starts_with("/dev") || shown.starts_with("/sys") || shown.starts_with("/run"))) {
    return directory;
  }
  PrivateFd twin;
  if (!place.in_tree()) {
    const TableLock lock;
    if (!twin.Adopt(SysInt(SYS_openat, AT_FDCWD, place.tree_path(), O_RDONLY | O_CLOEXEC),
                    Kind::kKept)) {
      return directory;
    }
  }
  void* memory = std::malloc(sizeof(Listing));
  if (memory == nullptr) {
    twin.Close();
    return directory;
  }
  auto* listing = new (memory) Listing;
  std::memcpy(listing->path, shown.data(), shown.size() + 1);
  listing->twin = twin;
  Record(dirfd(directory), {Kind::kListing, reinterpret_cast<uintptr_t>(listing)});
  return directory;
}

dirent* NextOfTwin(Listing& listing) {
  if (listing.at == listing.size) {
    const long size = Sys(SYS_getdents64, listing.twin.get(), listing.entries,
                          sizeof(listing.entries) - sizeof(dirent));
    listing.at = 0;
    listing.size = size > 0 ? static_cast<size_t>(size) : 0;
    if (size <= 0) return nullptr;
  }
  auto* entry = reinterpret_cast<dirent*>(listing.entries + listing.at);
  listing.at += entry->d_reclen;
  return entry;
}

dirent* ShowType(const Listing& listing, dirent* entry) {
  if (entry != nullptr && entry->d_type == DT_REG &&
      std::string_view(listing.path).starts_with("/dev")) {
    entry->d_type = DT_CHR;
  }
  return entry;
}

// A link or an inherited descriptor does not say where it leads, but these entries give /dev away
// at no system call. Null unless `entry` has done so.
Listing* ListingIfDev(DIR* directory, const dirent* entry) {
  if (entry == nullptr || entry->d_type != DT_CHR || !GetSession().active ||
      (std::strcmp(entry->d_name, "null") != 0 && !IsNodeName(entry->d_name))) {
    return nullptr;
  }
  Listing* listing = ListingOf(Opened(directory, Bearing::kNear));
  if (listing != nullptr) knows_way_to_dev = true;
  return listing;
}

bool Exists(int directory, const char* name) {
  struct stat status = {};
  return Sys(SYS_newfstatat, directory, name, &status, AT_SYMLINK_NOFOLLOW) == 0;
}

void Restart(Listing* listing) {
  if (listing == nullptr || listing->twin.get() < 0) return;
  Sys(SYS_lseek, listing->twin.get(), off_t{0}, SEEK_SET);
  listing->host_done = false;
  listing->at = listing->size = 0;
}

}  // namespace

INTERPOSE(DIR*, opendir, (const char* path)) {
  return Opened(WithPath(AT_FDCWD, path, true, NEXT(opendir)), BearingOf(AT_FDCWD, path));
}

INTERPOSE(DIR*, fdopendir, (int fd)) { return Opened(NEXT(fdopendir)(fd), BearingOf(fd)); }

INTERPOSE(dirent*, readdir, (DIR * directory)) {
  Listing* listing = ListingOf(directory);
  if (listing == nullptr) {
    dirent* entry = NEXT(readdir)(directory);
    listing = ListingIfDev(directory, entry);
    if (listing == nullptr || !IsHidden(listing->path, entry->d_name)) return entry;
  }
  if (listing->twin.get() < 0) return ShowType(*listing, NEXT(readdir)(directory));

  while (!listing->host_done) {
    dirent* entry = NEXT(readdir)(directory);
    listing->host_done = entry == nullptr;
    if (entry != nullptr && !IsHidden(listing->path, entry->d_name)) return entry;
  }
  const KeepErrno keep;
  dirent* entry = nullptr;
  do {
    entry = NextOfTwin(*listing);
  } while (entry != nullptr && !IsHidden(listing->path, entry->d_name) &&
           Exists(dirfd(directory), entry->d_name));
  return ShowType(*listing, entry);
}
ALIAS(readdir64, readdir);

INTERPOSE(int, readdir_r, (DIR * directory, dirent* entry, dirent** result)) {
  if (ListingOf(directory) == nullptr) {
    const int error = NEXT(readdir_r)(directory, entry, result);
    if (error != 0) return error;
    const Listing* listing = ListingIfDev(directory, *result);
    if (listing == nullptr || !IsHidden(listing->path, entry->d_name)) return 0;
  }
  const dirent* next = Interposed_readdir(directory);
  if (next != nullptr) {
    std::memcpy(entry, next, offsetof(dirent, d_name) + std::strlen(next->d_name) + 1);
  }
  *result = next != nullptr ? entry : nullptr;
  return 0;
}
ALIAS(readdir64_r, readdir_r);

INTERPOSE(void, rewinddir, (DIR * directory)) {
  Restart(ListingOf(directory));
  NEXT(rewinddir)(directory);
}

INTERPOSE(void, seekdir, (DIR * directory, long position)) {
  Restart(ListingOf(directory));
  NEXT(seekdir)(directory, position);
}

INTERPOSE(int, closedir, (DIR * directory)) {
  Listing* listing = ListingOf(directory);
  if (!IsNull(directory)) Forget(dirfd(directory));
  if (listing != nullptr) {
    listing->twin.Close();
    std::free(listing);
  }
  return NEXT(closedir)(directory);
}

}  // namespace v4l2emu::preload
