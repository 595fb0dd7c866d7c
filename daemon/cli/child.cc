#include "daemon/cli/child.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>

namespace v4l2emu::cli {
namespace {

constexpr int kDisposed[] = {SIGPIPE, SIGCHLD, SIGXFSZ};  // The daemon sets their actions.

// Takes the default action for `signal`, and returns if the process lives on.
void Suffer(int signal) {
  sigset_t set;
  sigset_t before;
  sigemptyset(&set);
  sigaddset(&set, signal);
  std::signal(signal, SIG_DFL);
  raise(signal);
  sigprocmask(SIG_UNBLOCK, &set, &before);
  sigprocmask(SIG_SETMASK, &before, nullptr);
}

}  // namespace

Inheritance::Inheritance() {
  sigprocmask(SIG_BLOCK, nullptr, &mask_);
  getrlimit(RLIMIT_NOFILE, &descriptors_);
  sigemptyset(&ignored_);
  for (const int signal : kDisposed) {
    struct sigaction action = {};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler == SIG_IGN) sigaddset(&ignored_, signal);
  }
}

void Inheritance::Restore() const {
  for (const int signal : kDisposed) {
    std::signal(signal, sigismember(&ignored_, signal) == 1 ? SIG_IGN : SIG_DFL);
  }
  setrlimit(RLIMIT_NOFILE, &descriptors_);
  sigprocmask(SIG_SETMASK, &mask_, nullptr);
}

Child::Child(loop::Loop& loop) : loop_(loop) {
  // While it is ignored, the kernel throws the child's status away.
  std::signal(SIGCHLD, SIG_DFL);
  signals_.push_back(loop.OnSignal(SIGCHLD, [this](const signalfd_siginfo&) { Check(); }));
  for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGWINCH}) {
    signals_.push_back(loop.OnSignal(signal, [this](const signalfd_siginfo& info) { Hold(info); }));
  }
  // These undo each other, so they cannot wait.
  for (const int signal : {SIGTSTP, SIGTTIN, SIGTTOU, SIGCONT}) {
    signals_.push_back(
        loop.OnSignal(signal, [this](const signalfd_siginfo& info) { PassOn(info); }));
  }
}

absl::StatusOr<int> Child::Run(const std::string& witness_folder,
                               const std::function<int()>& body) {
  if (std::count(signals_.begin(), signals_.end(), nullptr) > 0) {
    return absl::ResourceExhaustedError("cannot watch for signals: too many open files");
  }
  witness_.emplace(witness_folder);
  pid_ = fork();
  if (pid_ < 0) {
    witness_.reset();  // The command needs the place more.
    pid_ = fork();
  }
  if (pid_ < 0) return absl::ErrnoToStatus(errno, "cannot start a process");
  if (pid_ == 0) _exit(body());
  loop_.Run();
  return status_;
}

// timeout(1) signals this process and then its group. The wait makes those two one.
void Child::Hold(const signalfd_siginfo& signal) {
  constexpr std::chrono::milliseconds kWait(50);
  const auto same = [&](const Held& held) { return held.signal.ssi_signo == signal.ssi_signo; };
  if (std::ranges::any_of(held_, same)) return;
  held_.push_back({signal, loop_.At(loop_.Now() + kWait, [this] {
                     const signalfd_siginfo due = held_.front().signal;
                     held_.pop_front();
                     const bool to_group = witness_ && witness_->Saw(due);
                     if (!to_group || getpgid(pid_) != getpgrp()) PassOn(due);
                   })});
}

void Child::PassOn(const signalfd_siginfo& signal) const {
  // The terminal signals the whole group, so the child has those already. A hang-up goes to the
  // session's leader alone.
  const bool hang_up =
      (signal.ssi_signo == SIGHUP || signal.ssi_signo == SIGCONT) && getsid(0) == getpid();
  if (signal.ssi_code == SI_KERNEL && signal.ssi_signo != SIGALRM && !hang_up) return;
  // It has signalled its own group.
  if (static_cast<pid_t>(signal.ssi_pid) == pid_) return;
  kill(pid_, static_cast<int>(signal.ssi_signo));
}

void Child::Check() {
  int status = 0;
  // As a container's first process, this one inherits orphans too.
  for (pid_t pid = 0; (pid = waitpid(-1, &status, WNOHANG | WUNTRACED)) > 0;) {
    if (witness_ && !WIFSTOPPED(status)) witness_->Reaped(pid);
    if (pid != pid_) continue;
    if (!WIFSTOPPED(status)) {
      status_ = status;
      return loop_.Stop();
    }
    // The shell must see the job stop. Whoever sends SIGSTOP will continue the child alone.
    if (WSTOPSIG(status) != SIGSTOP) Suffer(WSTOPSIG(status));
  }
}

int ExitLike(int status) {
  if (WIFEXITED(status)) return WEXITSTATUS(status);
  // A core dump of this process would overwrite the child's.
  prctl(PR_SET_DUMPABLE, 0);
  Suffer(WTERMSIG(status));
  return 128 + WTERMSIG(status);
}

}  // namespace v4l2emu::cli
