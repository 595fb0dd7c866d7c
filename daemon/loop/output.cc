#include "daemon/loop/output.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <csignal>
#include <tuple>

namespace v4l2emu::loop {
namespace {

constexpr int kPatienceAtExitMs = 1000;

bool HasRoom(int fd, int timeout_ms) {
  pollfd entry = {.fd = fd, .events = POLLOUT};
  return poll(&entry, 1, timeout_ms) > 0;
}

// A write that raises no SIGPIPE for a reader that has gone, and no SIGTTOU in the background.
// Ignoring them instead would pass on to child processes.
ssize_t WriteQuietly(int fd, std::string_view text) {
  sigset_t signals;
  sigset_t before;
  sigemptyset(&signals);
  sigaddset(&signals, SIGPIPE);
  sigaddset(&signals, SIGTTOU);
  pthread_sigmask(SIG_BLOCK, &signals, &before);
  const ssize_t written = write(fd, text.data(), text.size());
  const int error = errno;
  if (written < 0 && error == EPIPE) {
    const timespec now = {};
    sigdelset(&signals, SIGTTOU);
    sigtimedwait(&signals, nullptr, &now);
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  errno = error;
  return written;
}

}  // namespace

Output::Output(Loop& loop, int fd) : loop_(loop) {
  struct stat status = {};
  if (fstat(fd, &status) != 0) return;
  is_file_ = S_ISREG(status.st_mode);
  is_socket_ = S_ISSOCK(status.st_mode);
  if (S_ISFIFO(status.st_mode) || isatty(fd) == 1) {
    // Opening it again gives flags of our own.
    const std::string path = "/proc/self/fd/" + std::to_string(fd);
    fd_ = host::UniqueFd(open(path.c_str(), O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
  }
  if (!fd_.valid()) fd_ = host::UniqueFd(fcntl(fd, F_DUPFD_CLOEXEC, 3));
}

Output::~Output() {
  while (!backlog_.empty() && HasRoom(fd_.get(), kPatienceAtExitMs)) Drain();
}

bool Output::Write(std::string_view text) {
  if (!fd_.valid()) return true;
  if (backlog_.size() + text.size() > kMaxBacklog) return false;
  backlog_ += text;
  if (watch_ == nullptr) Drain();
  return true;
}

void Output::Truncate(size_t size) const {
  if (is_file_) std::ignore = ftruncate(fd_.get(), static_cast<off_t>(size));
}

void Output::Drain() {
  std::string_view rest = backlog_;
  while (!rest.empty()) {
    const ssize_t written = WriteSome(rest);
    if (written < 0 && (errno == EAGAIN || errno == EINTR)) break;
    if (written < 0) error_ = errno;
    // After any other failure nobody will ever read it.
    rest.remove_prefix(written > 0 ? static_cast<size_t>(written) : rest.size());
  }
  backlog_.erase(0, backlog_.size() - rest.size());
  if (backlog_.empty()) {
    watch_.reset();
  } else if (watch_ == nullptr) {
    watch_ = loop_.OnReady(fd_.get(), EPOLLOUT, [this](uint32_t) { Drain(); });
  }
}

ssize_t Output::WriteSome(std::string_view text) const {
  if (is_socket_) return send(fd_.get(), text.data(), text.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  if (is_file_) return write(fd_.get(), text.data(), text.size());
  // Another user's pipe cannot be opened again, so it may block. With room it takes this much.
  if (HasRoom(fd_.get(), 0)) return WriteQuietly(fd_.get(), text.substr(0, PIPE_BUF));
  errno = EAGAIN;
  return -1;
}

}  // namespace v4l2emu::loop
