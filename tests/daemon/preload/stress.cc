// stress SEED SECONDS: threads open, close, duplicate, fork, poll and call at once, on descriptors
// that they take from under each other. Each result must be one that the kernel could give. The
// seed fixes each thread's choices, but not their interleaving. It needs the board scaler-pipeline.
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/v4l2-subdev.h>
#include <linux/videodev2.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <random>
#include <thread>
#include <vector>

#include "tests/daemon/preload/require.h"

namespace {

// The library's own functions. A sanitizer's wrappers would report the races on descriptors that
// are made here on purpose.
namespace real {
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name.
#define UNWRAPPED(name) \
  const auto name = reinterpret_cast<decltype(&::name)>(dlsym(RTLD_NEXT, #name))
UNWRAPPED(close);
UNWRAPPED(dup);
UNWRAPPED(dup2);
UNWRAPPED(epoll_create1);
UNWRAPPED(epoll_ctl);
UNWRAPPED(epoll_wait);
UNWRAPPED(fcntl);
UNWRAPPED(flock);
UNWRAPPED(fstat);
UNWRAPPED(ioctl);
UNWRAPPED(mmap);
UNWRAPPED(open);
UNWRAPPED(poll);
UNWRAPPED(recvmsg);
UNWRAPPED(select);
UNWRAPPED(sendmsg);
UNWRAPPED(stat);
UNWRAPPED(write);
}  // namespace real

using Clock = std::chrono::steady_clock;
using Random = std::mt19937;

constexpr size_t kThreads = 6;
constexpr auto kHang = std::chrono::seconds(40);
constexpr char kSensor[] = "/dev/v4l-subdev0";
constexpr char kFrontend[] = "/dev/v4l-subdev1";
constexpr std::array kNodes = {"/dev/media0", "/dev/video0", kSensor, kFrontend};

// Whoever takes a number out closes it, and others may still be using it then. The program holds
// only nodes while the threads run, so a stale number is another node's, or closed.
std::array<std::atomic<int>, 4> shared;
int anchor = -1;  // Is replaced all the time, and never closed.
int epoll_set = -1;
std::array<std::array<int, 2>, kThreads> mailboxes;
std::array<std::atomic<uint64_t>, kThreads> operations;
std::atomic<bool> stopping;
// At first all files are of one node, so that ENOTTY shows a call that reached no node at all.
std::atomic<bool> one_node = true;

int Open(const char* path) {
  const int fd = real::open(path, O_RDWR | O_NONBLOCK);
  Require(fd >= 0, "open");
  return fd;
}

void Close(int fd) { Require(real::close(fd) == 0, "close"); }

template <class... Errors>
void Expect(long result, const char* what, Errors... errors) {
  Require(result >= 0 || ((errno == errors) || ...), what);
}

// A file of its own keeps its TRY width, so an answer that went astray shows.
void CheckOwnWidth(int fd, uint32_t width) {
  v4l2_subdev_format format = {.format = {.width = width, .height = 480}};
  Require(real::ioctl(fd, VIDIOC_SUBDEV_S_FMT, &format) == 0, "S_FMT");
  format = {};
  Require(real::ioctl(fd, VIDIOC_SUBDEV_G_FMT, &format) == 0 && format.format.width == width,
          "G_FMT");
}

class Worker {
 public:
  Worker(uint32_t seed, size_t number) : number_(number) {
    std::seed_seq seeds = {seed, static_cast<uint32_t>(number)};
    random_.seed(seeds);
  }

  void Run() {
    constexpr std::array kSteps = {
        &Worker::Reopen, &Worker::Reopen, &Worker::Duplicate, &Worker::Replace, &Worker::Query,
        &Worker::Query,  &Worker::Own,    &Worker::Poll,      &Worker::Watch,   &Worker::Transfer,
        &Worker::Status, &Worker::Lock,   &Worker::Pass,      &Worker::Listen};
    constexpr size_t kOneNodeSteps = 6;
    while (!stopping) {
      if (Below(200) == 0) Fork();
      (this->*kSteps[Below(one_node ? kOneNodeSteps : kSteps.size())])();
      ++operations[number_];
    }
  }

 private:
  size_t Below(size_t end) { return random_() % end; }
  int Any() { return shared[Below(shared.size())]; }
  uint32_t Width() { return static_cast<uint32_t>(100 + 2 * Below(200)); }
  void Share(int fd) { Close(shared[Below(shared.size())].exchange(fd)); }

  void Reopen() { Share(Open(one_node ? "/dev/video0" : kNodes[Below(kNodes.size())])); }

  void Duplicate() {
    const int copy = Below(2) == 0 ? real::dup(Any()) : real::fcntl(Any(), F_DUPFD_CLOEXEC, 0);
    Expect(copy, "dup", EBADF);
    if (copy >= 0) Share(copy);
  }

  void Replace() {
    const int fd = Open("/dev/video0");
    Require(real::dup2(fd, anchor) == anchor, "dup2");
    Close(fd);
  }

  void Query() {
    v4l2_capability capability = {};
    Require(real::ioctl(anchor, VIDIOC_QUERYCAP, &capability) == 0 && capability.version != 0,
            "QUERYCAP");
    const int result = real::ioctl(Any(), VIDIOC_QUERYCAP, &capability);
    Expect(result, "a raced QUERYCAP", EBADF, one_node ? EBADF : ENOTTY);
    Expect(real::fcntl(Any(), F_SETFL, O_NONBLOCK), "F_SETFL", EBADF);
  }

  void Own() {
    const int fd = Open(kFrontend);
    CheckOwnWidth(fd, Width());
    Close(fd);
  }

  void Poll() {
    pollfd fds[] = {{Any(), POLLPRI}, {Any(), POLLPRI}, {anchor, POLLPRI}};
    Expect(real::poll(fds, 3, static_cast<int>(Below(2))), "poll", EINTR);
    for (const pollfd& entry : fds) Require((entry.revents & POLLHUP) == 0, "poll hung up");
    Require((fds[2].revents & POLLNVAL) == 0, "poll lost a node");
    const int fd = Any();
    fd_set set = {};
    FD_SET(fd, &set);
    timeval none = {};
    Expect(real::select(fd + 1, nullptr, nullptr, &set, &none), "select", EBADF, EINTR);
  }

  void Watch() {
    epoll_event event = {.events = EPOLLPRI, .data = {.u64 = 7}};
    const int operation = std::array{EPOLL_CTL_ADD, EPOLL_CTL_MOD, EPOLL_CTL_DEL}[Below(3)];
    Expect(real::epoll_ctl(epoll_set, operation, Any(), &event), "epoll_ctl", EBADF, EEXIST,
           ENOENT);
    const int count = real::epoll_wait(epoll_set, &event, 1, 0);
    Expect(count, "epoll_wait", EINTR);
    Require(count <= 0 || (event.data.u64 == 7 && (event.events & EPOLLHUP) == 0), "epoll event");
  }

  // No node takes these as they stand, and a socket would.
  void Transfer() {
    char byte = 0;
    Require(real::write(Any(), &byte, 1) < 0, "write went through");
    Expect(-1, "write", EBADF, EINVAL);
    Require(real::mmap(nullptr, 4096, PROT_READ, MAP_SHARED, Any(), 0) == MAP_FAILED, "mapped");
    Expect(-1, "mmap", EBADF, EINVAL, ENODEV);
  }

  void Status() {
    struct stat status = {.st_mode = S_IFCHR};
    Expect(real::fstat(Any(), &status), "fstat", EBADF);
    Require(S_ISCHR(status.st_mode), "fstat's type");
    Require(real::stat("/sys/dev/char/81:0/../../../../../../dev/video0", &status) == 0 &&
                S_ISCHR(status.st_mode),
            "stat");
  }

  void Lock() {
    Expect(real::flock(Any(), (Below(2) == 0 ? LOCK_SH : LOCK_UN) | LOCK_NB), "flock", EBADF);
    static std::atomic<bool> inside;
    const int fd = Open(kSensor);
    struct flock all = {.l_type = F_WRLCK};
    const int result = real::fcntl(fd, F_OFD_SETLK, &all);
    Expect(result, "F_OFD_SETLK", EAGAIN);
    if (result == 0) {
      Require(!inside.exchange(true), "two hold a lock");
      std::this_thread::yield();
      inside = false;
    }
    // Others may have copied the descriptor by a stale number.
    all.l_type = F_UNLCK;
    Require(real::fcntl(fd, F_OFD_SETLK, &all) == 0, "unlock");
    Close(fd);
  }

  void Pass() {
    int fd = Open(kFrontend);
    char byte = 0;
    iovec part = {&byte, 1};
    alignas(cmsghdr) char control[CMSG_SPACE(sizeof(fd))] = {};
    msghdr message = {.msg_iov = &part,
                      .msg_iovlen = 1,
                      .msg_control = control,
                      .msg_controllen = sizeof(control)};
    const cmsghdr header = {CMSG_LEN(sizeof(fd)), SOL_SOCKET, SCM_RIGHTS};
    std::memcpy(control, &header, sizeof(header));
    std::memcpy(control + CMSG_LEN(0), &fd, sizeof(fd));
    Require(real::sendmsg(mailboxes[number_][0], &message, 0) == 1, "sendmsg");
    Close(fd);
    Require(real::recvmsg(mailboxes[number_][1], &message, 0) == 1, "recvmsg");
    std::memcpy(&fd, control + CMSG_LEN(0), sizeof(fd));
    CheckOwnWidth(fd, Width());
    Close(fd);
  }

  // Takes an event, and leaves a file that the others' changes wake.
  void Listen() {
    const int fd = Open(kSensor);
    v4l2_event_subscription subscription = {V4L2_EVENT_CTRL, V4L2_CID_EXPOSURE,
                                            V4L2_EVENT_SUB_FL_SEND_INITIAL};
    Require(real::ioctl(fd, VIDIOC_SUBSCRIBE_EVENT, &subscription) == 0, "SUBSCRIBE_EVENT");
    v4l2_ext_control control = {.id = V4L2_CID_EXPOSURE, .value = static_cast<int>(Width())};
    v4l2_ext_controls controls = {.count = 1, .controls = &control};
    Require(real::ioctl(fd, VIDIOC_S_EXT_CTRLS, &controls) == 0, "S_EXT_CTRLS");
    pollfd entry = {fd, POLLPRI};
    Require(real::poll(&entry, 1, -1) == 1 && entry.revents == POLLPRI, "poll for the event");
    v4l2_event event = {};
    Require(real::ioctl(fd, VIDIOC_DQEVENT, &event) == 0, "DQEVENT");
    Share(fd);
  }

  void Fork() {
    const pid_t child = fork();
    if (child == 0) {
      Query();
      if (!one_node) Own();
      Poll();
      Reopen();
      _exit(0);
    }
    int status = 0;
    while (waitpid(child, &status, 0) < 0) Require(errno == EINTR, "waitpid");
    Require(status == 0, "the child failed");
  }

  const size_t number_;
  Random random_;
};

int CountDescriptors() {
  int count = 0;
  for (int fd = 0; fd < 2048; ++fd) count += real::fcntl(fd, F_GETFD) >= 0 ? 1 : 0;
  return count;
}

// Returns once `end` has passed and every thread has finished its step.
void Supervise(Clock::time_point end, const std::atomic<size_t>& running) {
  std::array<uint64_t, kThreads> seen = {};
  std::array<Clock::time_point, kThreads> since;
  const Clock::time_point start = Clock::now();
  since.fill(start);
  while (running > 0) {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    one_node = Clock::now() < start + (end - start) / 5;
    stopping = Clock::now() >= end;
    for (size_t i = 0; i < kThreads; ++i) {
      if (seen[i] != operations[i]) since[i] = Clock::now();
      seen[i] = operations[i];
      Require(Clock::now() - since[i] < kHang, "a thread hangs");
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  Require(argc == 3, "usage: stress SEED SECONDS");
  const auto seed = static_cast<uint32_t>(std::strtoul(argv[1], nullptr, 10));
  const auto end = Clock::now() + std::chrono::seconds(std::strtol(argv[2], nullptr, 10));
  for (auto& ends : mailboxes) socketpair(AF_UNIX, SOCK_DGRAM, 0, ends.data());
  const int before = CountDescriptors();
  epoll_set = real::epoll_create1(0);
  anchor = Open("/dev/video0");
  for (auto& fd : shared) fd = Open("/dev/video0");

  std::atomic<size_t> running = kThreads;
  std::vector<std::thread> threads;
  for (size_t i = 0; i < kThreads; ++i) {
    threads.emplace_back([&, i] {
      Worker(seed, i).Run();
      --running;
    });
  }
  Supervise(end, running);
  for (std::thread& thread : threads) thread.join();

  for (const auto& fd : shared) Close(fd);
  Close(anchor);
  Close(epoll_set);
  Require(CountDescriptors() == before, "descriptors have leaked");
  uint64_t total = 0;
  for (const auto& count : operations) total += count;
  std::printf("%lu operations\n", total);
  return 0;
}
