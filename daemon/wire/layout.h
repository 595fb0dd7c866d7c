// What clients find in a daemon's run directory.
#pragma once

namespace v4l2emu::wire {

inline constexpr char kLibraryName[] = "libv4l2-emu-preload.so";

// The environment variable that names the directory.
inline constexpr char kDirectoryVariable[] = "V4L2_EMU_DIR";

// A SOCK_SEQPACKET socket. Each connection is one open().
inline constexpr char kSocketName[] = "nodes";

// A tree that clients lay over "/". A regular file below its dev/ stands for a character device,
// and has its mode, owner and times.
inline constexpr char kRootName[] = "root";
inline constexpr char kHeapName[] = "dma_heap/system";

// Has a symbolic link with the last name of each such file, whose text is "MAJOR:MINOR". Reading it
// takes neither a descriptor nor the device's permissions.
inline constexpr char kNumbersName[] = "numbers";

// What lets a client leave other files alone without a system call. After an IndexHeader come
// lines, each directory's before those of what is in it:
//   PATH DEVICE INODE   a directory that both the host and the tree have
//   PATH                where a path enters the tree. The name "*" stands for those of nodes.
inline constexpr char kIndexName[] = "index";
// For a client that has none.
inline constexpr char kBareIndex[] = "/ 0 0\n/dev 0 0\n/dev/*\n";

inline constexpr char kDown = '0';
inline constexpr char kUp = '1';

// Flags, which the daemon keeps up to date.
struct IndexHeader {
  char hides_host_cameras;
  char files_open;        // A new program may have inherited a handle.
  char files_in_transit;  // A descriptor that comes over a socket may be a handle.
  char majors[512];       // Those of the nodes, and of the cameras that are hidden.
  char newline;
};

}  // namespace v4l2emu::wire
