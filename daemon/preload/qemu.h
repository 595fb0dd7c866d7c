// qemu's user mode puts two programs in one process, and each loads a library of its architecture.
#pragma once

namespace v4l2emu::preload {

// Whether this is qemu. The overlay is then its program's to lay, and must not be laid twice.
// Warns if that program will get no library.
bool StandsAsideForQemu();

// In the arm64 library: points LD_PRELOAD at the native one again. Whatever qemu's program executes
// is native, or is another qemu.
void RestoreNativePreload();

}  // namespace v4l2emu::preload
