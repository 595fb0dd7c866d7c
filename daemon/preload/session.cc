#include "daemon/preload/session.h"

#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "daemon/preload/arrivals.h"
#include "daemon/preload/bearing.h"
#include "daemon/preload/descriptors.h"
#include "daemon/preload/libc.h"
#include "daemon/preload/qemu.h"
#include "daemon/preload/status.h"

namespace v4l2emu::preload {
namespace {

constinit Session session;
bool started = false;

void WarnUnseen(const char* cause, const char* detail = "") {
  char text[512];
  std::snprintf(text, sizeof(text), "v4l2-emu: warning: %.64s will not see the boards: %s %s%s\n",
                program_invocation_short_name, wire::kDirectoryVariable, cause, detail);
  Warn(text);
}

// Empty, with errno set, if it cannot be had. It is mapped for the sake of the header's flags.
std::string_view MapIndex() {
  char path[PATH_MAX];
  std::snprintf(path, sizeof(path), "%s/%s", session.directory, wire::kIndexName);
  const int fd = SysInt(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
  struct stat status = {};
  if (fd < 0 || RealFstat(fd, status) != 0) return {};
  const long mapping = Sys(SYS_mmap, nullptr, status.st_size, PROT_READ, MAP_SHARED, fd, 0);
  CloseQuietly(fd);
  if (mapping == -1) return {};
  return {reinterpret_cast<const char*>(mapping), static_cast<size_t>(status.st_size)};
}

void Join(const char* variable) {
  if (variable == nullptr) return WarnUnseen("is not set");
  std::string_view directory = variable;
  if (!directory.starts_with('/')) return WarnUnseen("is not an absolute path");
  while (directory.ends_with('/')) directory.remove_suffix(1);
  static char root[Session::kMaxRoot];
  if (directory.size() + 1 + sizeof(wire::kRootName) > sizeof(root)) {
    return WarnUnseen("is too long; set TMPDIR to a shorter path");
  }
  std::memcpy(session.directory, directory.data(), directory.size());
  std::snprintf(root, sizeof(root), "%.*s/%s", static_cast<int>(directory.size()), variable,
                wire::kRootName);
  session.root = root;
  session.active = true;

  std::string_view index = MapIndex();
  if (index.size() >= sizeof(wire::IndexHeader)) {
    session.index = reinterpret_cast<const wire::IndexHeader*>(index.data());
    index.remove_prefix(sizeof(wire::IndexHeader));
    if (!ReadLandmarks(index)) WarnUnseen("has too many of them");
  } else {
    WarnUnseen("names no daemon that it can reach: ", strerrordesc_np(errno));
    ReadLandmarks(wire::kBareIndex);
  }
  // A process that outlives its run must still not reach the host's cameras.
  session.hides_host_cameras = session.Says(&wire::IndexHeader::hides_host_cameras);
}

// Runs before main(), or sooner if another library's constructor opens a file. Either way there is
// one thread, and the program has not yet had a chance to clear its environment.
[[gnu::constructor]] void Start() {
  if (started || environ == nullptr) return;
  started = true;
  const KeepErrno keep;
  session.stands_aside = StandsAsideForQemu();
  if (session.stands_aside) return;
  RestoreNativePreload();
  TrackForks();
  Join(std::getenv(wire::kDirectoryVariable));
  RecognizeInherited();
}

}  // namespace

const Session& GetSession() {
  if (!started) [[unlikely]]
    Start();
  return session;
}

}  // namespace v4l2emu::preload
