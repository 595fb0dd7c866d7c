#include "daemon/preload/qemu.h"

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "daemon/preload/libc.h"
#include "daemon/wire/layout.h"
#include "daemon/wire/qemu.h"

namespace v4l2emu::preload {
namespace {

// Where the list in `variable` has the arm64 library's folder. Null if it has none.
char* FindArm64Folder(const char* variable) {
  constexpr size_t kSize = sizeof(wire::kArm64Folder) - 1;
  for (char* at = std::getenv(variable); at != nullptr; ++at) {
    at = std::strstr(at, wire::kArm64Folder);
    if (at == nullptr || std::string_view(at + kSize).starts_with(wire::kLibraryName)) return at;
  }
  return nullptr;
}

}  // namespace

bool StandsAsideForQemu() {
  if (!wire::IsArm64Qemu(program_invocation_short_name)) return false;
  if (FindArm64Folder(wire::kQemuVariable) == nullptr) Warn(wire::kNoArm64Library);
  return true;
}

void RestoreNativePreload() {
#ifdef V4L2_EMU_UNDER_QEMU
  if (char* folder = FindArm64Folder("LD_PRELOAD")) {
    const char* name = std::strchr(folder + 1, '/');
    std::memmove(folder, name, std::strlen(name) + 1);
  }
#endif
}

}  // namespace v4l2emu::preload
