// What clients find in a daemon's run directory.
#pragma once

namespace v4l2emu::wire {

inline constexpr char kLibraryName[] = "libv4l2-emu-preload.so";

// The environment variable that names the directory.
inline constexpr char kDirectoryVariable[] = "V4L2_EMU_DIR";

// A SOCK_SEQPACKET socket. Each connection is one open().
inline constexpr char kSocketName[] = "nodes";

// A tree that clients lay over "/". A regular file below its dev/ stands for a character device,
// and holds "MAJOR:MINOR\n".
inline constexpr char kRootName[] = "root";
inline constexpr char kHeapName[] = "dma_heap/system";

// Lines of text: kExclusive or kShared, then the names at which a path can enter the tree from the
// host's directories, apart from those of nodes and device numbers. A path with none of them is the
// host's, and a client knows that without a system call.
inline constexpr char kIndexName[] = "index";
inline constexpr char kExclusive[] = "exclusive";  // The host's cameras are hidden.
inline constexpr char kShared[] = "shared";

}  // namespace v4l2emu::wire
