// How an arm64 program under qemu's user mode gets a library of its own architecture.
#pragma once

#include <string_view>

namespace v4l2emu::wire {

// Holds LD_PRELOAD for qemu's program.
inline constexpr char kQemuVariable[] = "QEMU_SET_ENV";

// Between the native library's folder and the name, which is the same.
inline constexpr char kArm64Folder[] = "/aarch64/";

inline constexpr char kNoArm64Library[] =
    "v4l2-emu: warning: this arm64 program will not see the boards, since the arm64 preload "
    "library is missing; install g++-aarch64-linux-gnu and build v4l2-emu again, or install its "
    "Debian package\n";

// By a program's file name. The second is how binfmt_misc starts it.
inline bool IsArm64Qemu(std::string_view name) {
  return name.starts_with("qemu-aarch64") || name.starts_with("aarch64-binfmt");
}

}  // namespace v4l2emu::wire
