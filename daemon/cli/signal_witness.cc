#include "daemon/cli/signal_witness.h"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>

#include "daemon/loop/proc.h"

namespace v4l2emu::cli {
namespace {

constexpr pid_t kNoSender = -1;

// Or `pkill v4l2-emu` would pass for a signal to the group, and never reach the command.
void TakeAnotherName() {
  constexpr char kName[] = "signal-witness";
  prctl(PR_SET_NAME, kName);
  const size_t room = loop::ReadProc("self/cmdline").size();
  if (room > 0) std::strncpy(program_invocation_name, kName, room - 1);
}

// Answers each signal's number with its sender, until the other end closes.
[[noreturn]] void Testify(int socket) {
  TakeAnotherName();
  dup2(socket, 0);
  closefrom(1);
  for (int number = 0; recv(0, &number, sizeof(number), 0) == sizeof(number);) {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, number);
    siginfo_t info = {};
    const timespec now = {};
    const pid_t sender = sigtimedwait(&set, &info, &now) == number ? info.si_pid : kNoSender;
    send(0, &sender, sizeof(sender), MSG_NOSIGNAL);
  }
  _exit(0);
}

}  // namespace

SignalWitness::SignalWitness() {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) return;
  socket_ = host::UniqueFd(ends[0]);
  const host::UniqueFd theirs(ends[1]);
  pid_ = fork();
  if (pid_ == 0) Testify(theirs.get());
}

SignalWitness::~SignalWitness() {
  if (pid_ < 0) return;
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

bool SignalWitness::Saw(const signalfd_siginfo& signal) {
  constexpr int kPatienceMs = 2000;
  const auto number = static_cast<int>(signal.ssi_signo);
  pollfd answer = {.fd = socket_.get(), .events = POLLIN};
  pid_t sender = kNoSender;
  if (send(socket_.get(), &number, sizeof(number), MSG_NOSIGNAL) < 0 ||
      poll(&answer, 1, kPatienceMs) != 1 || recv(socket_.get(), &sender, sizeof(sender), 0) <= 0) {
    socket_ = {};  // A late answer would be taken for the next one.
  }
  return sender == static_cast<pid_t>(signal.ssi_pid);
}

}  // namespace v4l2emu::cli
