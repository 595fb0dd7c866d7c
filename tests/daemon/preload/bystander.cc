// Uses every family of functions that the preload library replaces, and never a node. Its system
// calls must be the same with the library as without. It needs an empty working directory.
#include <dirent.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <tuple>

#include "tests/daemon/preload/require.h"

namespace {

void List(DIR* directory) {
  if (directory == nullptr) return;
  while (readdir(directory) != nullptr) {
  }
  rewinddir(directory);
  closedir(directory);
}

void Visit(const char* path) {
  struct stat status = {};
  struct statfs system = {};
  stat(path, &status);
  statfs(path, &system);
  std::ignore = access(path, R_OK);
  std::free(realpath(path, nullptr));
  List(opendir(path));
  dirent** entries = nullptr;
  std::ignore = scandir(
      path, &entries, [](const dirent*) { return 0; }, nullptr);
  if (FILE* stream = std::fopen(path, "r")) std::fclose(stream);
  const int fd = open(path, O_RDONLY | O_NONBLOCK);
  fstat(fd, &status);
  fstatfs(fd, &system);
  fstatat(fd, "media", &status, 0);
  if (DIR* directory = fdopendir(fd)) return List(directory);
  close(fd);
}

// Some have the names of the tree's directories.
void UsePaths() {
  for (const char* path : {"media", "dev", "dev/char", "sys", "sys/video4linux"}) {
    Require(mkdir(path, 0700) == 0 && chmod(path, 0755) == 0, path);
    Visit(path);
  }
  Require(rename("sys/video4linux", "udev") == 0 && rmdir("udev") == 0, "rename");
  for (const char* path : {".", "..", "/", "/dev/null", "/dev/pts", "/proc/self/fd", "/run/media",
                           "/sys/devices", "/sys/devices/system/cpu", "/sys/dev/char/1:3",
                           "/sys/dev/block/8:0", "/sys/class/mem", "/usr/missing"}) {
    Visit(path);
  }
  glob_t found = {};
  glob("dev/*", 0, nullptr, &found);
  Require(chdir("dev") == 0 && chdir("/") == 0, "chdir");
  Visit("media");
}

void UseDescriptor(int fd) {
  char byte = 0;
  int size = 0;
  Require(write(fd, "x", 1) == 1 && read(fd, &byte, 1) >= 0, "write");
  ioctl(fd, FIONREAD, &size);
  std::ignore = isatty(fd);
  fcntl(fd, F_SETFL, fcntl(fd, F_GETFL));
  Require(flock(fd, LOCK_EX) == 0 && lockf(fd, F_LOCK, 0) == 0 && fchmod(fd, 0660) == 0, "lock");
  munmap(mmap(nullptr, 1, PROT_READ, MAP_SHARED, fd, 0), 1);
  pollfd entry = {fd, POLLOUT};
  poll(&entry, 1, 1000);
  fd_set set = {};
  FD_SET(fd, &set);
  select(fd + 1, nullptr, &set, nullptr, nullptr);
  close(dup2(dup(fd), 100));
  syscall(SYS_close, syscall(SYS_dup, fd));
}

void UseEpoll(int fd) {
  const int set = epoll_create1(0);
  epoll_event event = {.events = EPOLLOUT};
  Require(epoll_ctl(set, EPOLL_CTL_ADD, fd, &event) == 0, "epoll_ctl");
  Require(epoll_wait(dup(set), &event, 1, 1000) == 1, "epoll_wait");
  close(set);
}

void Pass(const int (&ends)[2], int fd) {
  char byte = 0;
  iovec part = {&byte, 1};
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(fd))] = {};
  msghdr message = {
      .msg_iov = &part, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof(control)};
  const cmsghdr header = {CMSG_LEN(sizeof(fd)), SOL_SOCKET, SCM_RIGHTS};
  std::memcpy(control, &header, sizeof(header));
  std::memcpy(control + CMSG_LEN(0), &fd, sizeof(fd));
  Require(sendmsg(ends[0], &message, 0) == 1 && recvmsg(ends[1], &message, 0) == 1, "sendmsg");
}

}  // namespace

int main() {
  getppid();  // Marks the start in a trace.
  const int file = open("file", O_RDWR | O_CREAT, 0600);
  int ends[2];
  Require(socketpair(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0, ends) == 0, "socketpair");
  UseDescriptor(file);
  UseEpoll(ends[0]);
  Pass(ends, file);
  Pass(ends, ends[0]);
  UsePaths();
  if (fork() == 0) {
    UseEpoll(ends[0]);
    closefrom(3);
    _exit(0);
  }
  int status = 0;
  return wait(&status) > 0 && status == 0 ? 0 : 1;
}
