#include "daemon/preload/session.h"

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "daemon/preload/descriptors.h"
#include "daemon/preload/libc.h"
#include "daemon/preload/qemu.h"
#include "daemon/wire/layout.h"

namespace v4l2emu::preload {
namespace {

constinit Session session;
bool started = false;

void ReadIndex() {
  static char text[8192];
  std::snprintf(text, sizeof(text), "%s/%s", session.directory, wire::kIndexName);
  const long size = ReadStart(text, text);
  // A process that outlives its run must still not reach the host's cameras.
  session.hides_host_cameras = true;
  if (size <= 0) return;
  std::string_view index(text, static_cast<size_t>(size));
  session.hides_host_cameras = index.starts_with(wire::kExclusive);
  index.remove_prefix(index.find('\n') + 1);
  session.entry_names = index;
  for (size_t end = 0; (end = index.find('\n')) != std::string_view::npos;
       index.remove_prefix(end + 1)) {
    if (end > 0) session.entry_shapes |= uint64_t{1} << Session::ShapeOf({index.data(), end});
  }
}

// Runs before main(), or sooner if another library's constructor opens a file. Either way there is
// one thread, and the program has not yet had a chance to clear its environment.
[[gnu::constructor]] void Start() {
  if (started || environ == nullptr) return;
  started = true;
  const KeepErrno keep;
  if (StandsAsideForQemu()) return;
  RestoreNativePreload();
  StartTrackingDescriptors();

  const char* directory = std::getenv(wire::kDirectoryVariable);
  if (directory == nullptr || directory[0] != '/') return;
  static char root[Session::kMaxRoot];
  const int size = std::snprintf(root, sizeof(root), "%s/%s", directory, wire::kRootName);
  if (static_cast<size_t>(size) >= sizeof(root)) return;
  session.root = root;
  std::memcpy(session.directory, directory, std::strlen(directory) + 1);
  ReadIndex();
  session.active = true;
}

}  // namespace

const Session& GetSession() {
  if (!started) [[unlikely]]
    Start();
  return session;
}

}  // namespace v4l2emu::preload
