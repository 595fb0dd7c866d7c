#include "daemon/cli/signal_witness.h"

#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

namespace v4l2emu::cli {

SignalWitness::SignalWitness(const std::string& folder) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) return;
  socket_ = host::UniqueFd(ends[0]);
  const host::UniqueFd theirs(ends[1]);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, theirs.get(), STDIN_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&actions, STDIN_FILENO + 1);
  char name[] = "signal-witness";
  char* arguments[] = {name, nullptr};
  char* environment[] = {nullptr};
  const std::string path = folder + "/" + name;
  if (posix_spawn(&pid_, path.c_str(), &actions, nullptr, arguments, environment) != 0) pid_ = -1;
  posix_spawn_file_actions_destroy(&actions);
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
  pid_t sender = -1;
  if (send(socket_.get(), &number, sizeof(number), MSG_NOSIGNAL) < 0 ||
      poll(&answer, 1, kPatienceMs) != 1 || recv(socket_.get(), &sender, sizeof(sender), 0) <= 0) {
    socket_ = {};  // A late answer would be taken for the next one.
  }
  return sender == static_cast<pid_t>(signal.ssi_pid);
}

}  // namespace v4l2emu::cli
