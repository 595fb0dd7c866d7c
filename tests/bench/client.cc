// bench_client [--benchmark_...] KIND:ITERATIONS:ARGUMENT...
// Times each job by the wall clock. It is an ordinary client, which knows nothing of the emulator.
#include <benchmark/benchmark.h>
#include <err.h>
#include <fcntl.h>
#include <linux/v4l2-subdev.h>
#include <linux/videodev2.h>
#include <poll.h>
#include <sched.h>
#include <spawn.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "emulator/host/unique_fd.h"

namespace {

using benchmark::State;
using v4l2emu::host::UniqueFd;

constexpr uint32_t kBuffers = 4;
constexpr size_t kFrameBytes = size_t{1920} * 1080 * 3;
constexpr int kCallsPerClient = 500;

// A call that fails would be timed as a fast one.
template <class T>
T Checked(T result, const char* what) {
  if (result < 0) err(1, "%s", what);
  return result;
}

UniqueFd OpenFile(const std::string& path, int flags = O_RDWR) {
  return UniqueFd(Checked(open(path.c_str(), flags), path.c_str()));
}

void* MapShared(int fd, size_t size, off_t offset) {
  void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, offset);
  if (memory == MAP_FAILED) err(1, "mmap");
  return memory;
}

void AwaitChild() {
  int status = 0;
  Checked(wait(&status), "wait");
  if (status != 0) errx(1, "a child ended with wait status %d", status);
}

void Spawn(State& state, const std::string& command) {
  std::vector<std::string> words;
  std::istringstream text(command);
  for (std::string word; text >> word;) words.push_back(word);
  std::vector<char*> argv(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();

  posix_spawn_file_actions_t silence;
  posix_spawn_file_actions_init(&silence);
  posix_spawn_file_actions_addopen(&silence, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  while (state.KeepRunning()) {
    errno = posix_spawnp(nullptr, argv[0], &silence, nullptr, argv.data(), environ);
    if (errno != 0) err(1, "%s", argv[0]);
    AwaitChild();
  }
  posix_spawn_file_actions_destroy(&silence);
}

void AskForFormat(const UniqueFd& node) {
  v4l2_subdev_format format = {.which = V4L2_SUBDEV_FORMAT_ACTIVE};
  Checked(ioctl(node.get(), VIDIOC_SUBDEV_G_FMT, &format), "SUBDEV_G_FMT");
}

void GetFormat(State& state, const std::string& path) {
  const UniqueFd node = OpenFile(path);
  AskForFormat(node);
  while (state.KeepRunning()) AskForFormat(node);
}

[[noreturn]] void Echo(int socket, size_t processor) {
  cpu_set_t set = {};
  CPU_SET(processor, &set);
  Checked(sched_setaffinity(0, sizeof(set), &set), "sched_setaffinity");
  v4l2_subdev_format message;
  while (recv(socket, &message, sizeof(message), 0) > 0) send(socket, &message, sizeof(message), 0);
  _exit(0);
}

// The preload library replaces neither send() nor recv().
void RoundTrip(State& state, const std::string& peer_processor) {
  int ends[2];
  Checked(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends), "socketpair");
  const UniqueFd ours(ends[0]);
  const UniqueFd theirs(ends[1]);
  if (Checked(fork(), "fork") == 0) Echo(theirs.get(), std::stoul(peer_processor));
  const auto exchange = [&] {
    v4l2_subdev_format message = {};
    Checked(send(ours.get(), &message, sizeof(message), 0), "send");
    Checked(recv(ours.get(), &message, sizeof(message), 0), "recv");
  };
  exchange();
  while (state.KeepRunning()) exchange();
  shutdown(ours.get(), SHUT_RDWR);
  AwaitChild();
}

// No client makes a call until all have the node open.
void Crowd(State& state, const std::string& clients) {
  const int count = std::stoi(clients);
  while (state.KeepRunning()) {
    int gate[2];
    Checked(pipe(gate), "pipe");
    for (int i = 0; i < count; ++i) {
      if (Checked(fork(), "fork") != 0) continue;
      const UniqueFd node = OpenFile("/dev/v4l-subdev0");
      close(gate[1]);
      char nothing = 0;
      Checked(read(gate[0], &nothing, 1), "read");
      for (int call = 0; call < kCallsPerClient; ++call) AskForFormat(node);
      _exit(0);
    }
    close(gate[0]);
    close(gate[1]);
    for (int i = 0; i < count; ++i) AwaitChild();
  }
}

void Open(State& state, const std::string& path) {
  while (state.KeepRunning()) OpenFile(path, O_RDONLY);
}

void Stat(State& state, const std::string& path) {
  struct stat status = {};
  while (state.KeepRunning()) Checked(stat(path.c_str(), &status), "stat");
}

void Read(State& state, const std::string& path) {
  const UniqueFd file = OpenFile(path, O_RDONLY);
  char bytes[64];
  while (state.KeepRunning()) Checked(read(file.get(), bytes, sizeof(bytes)), "read");
}

void Poll(State& state, const std::string& path) {
  const UniqueFd file = OpenFile(path, O_RDONLY);
  pollfd wanted = {file.get(), POLLIN};
  while (state.KeepRunning()) Checked(poll(&wanted, 1, 0), "poll");
}

// Dequeues frames and queues them again, in the format that the node has.
void Capture(State& state, const std::string& path) {
  const UniqueFd node = OpenFile(path);
  v4l2_requestbuffers request = {kBuffers, V4L2_BUF_TYPE_VIDEO_CAPTURE, V4L2_MEMORY_MMAP};
  Checked(ioctl(node.get(), VIDIOC_REQBUFS, &request), "REQBUFS");
  v4l2_buffer buffer = {.type = request.type, .memory = request.memory};
  for (buffer.index = 0; buffer.index < request.count; ++buffer.index) {
    Checked(ioctl(node.get(), VIDIOC_QBUF, &buffer), "QBUF");
  }
  Checked(ioctl(node.get(), VIDIOC_STREAMON, &request.type), "STREAMON");
  const auto next = [&] {
    Checked(ioctl(node.get(), VIDIOC_DQBUF, &buffer), "DQBUF");
    if ((buffer.flags & V4L2_BUF_FLAG_ERROR) != 0 || buffer.bytesused != buffer.length) {
      errx(1, "frame %u is not whole", buffer.sequence);
    }
    Checked(ioctl(node.get(), VIDIOC_QBUF, &buffer), "QBUF");
  };
  // The first write to a buffer allocates its pages.
  for (uint32_t i = 0; i < request.count; ++i) next();
  while (state.KeepRunning()) next();
}

// Copies one frame into each of so many shared buffers in turn.
void CopyFrame(State& state, const std::string& buffers) {
  const size_t size = std::stoul(buffers) * kFrameBytes;
  const UniqueFd file(Checked(memfd_create("buffers", 0), "memfd_create"));
  Checked(ftruncate(file.get(), static_cast<off_t>(size)), "ftruncate");
  auto* memory = static_cast<char*>(MapShared(file.get(), size, 0));
  std::memset(memory, 0, size);
  const std::vector<char> frame(kFrameBytes, 1);
  for (size_t offset = 0; state.KeepRunning(); offset = (offset + kFrameBytes) % size) {
    std::memcpy(memory + offset, frame.data(), kFrameBytes);
    benchmark::ClobberMemory();
  }
  munmap(memory, size);
}

void Register(const char* job) {
  const std::map<std::string, void (*)(State&, const std::string&)> kinds = {
      {"spawn", Spawn},     {"format", GetFormat}, {"echo", RoundTrip}, {"crowd", Crowd},
      {"open", Open},       {"stat", Stat},        {"read", Read},      {"poll", Poll},
      {"capture", Capture}, {"memcpy", CopyFrame}};
  std::istringstream text(job);
  std::string kind;
  std::string argument;
  int iterations = 0;
  std::getline(text, kind, ':') >> iterations;
  std::getline(text.ignore(), argument);
  if (!kinds.contains(kind) || iterations <= 0) errx(2, "%s is not KIND:ITERATIONS:ARGUMENT", job);
  benchmark::RegisterBenchmark(job, kinds.at(kind), argument)->Iterations(iterations);
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  for (int i = 1; i < argc; ++i) Register(argv[i]);
  benchmark::RunSpecifiedBenchmarks();
}
