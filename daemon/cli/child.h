// The command of `run`. To the shell and the terminal, the two processes should look like one.
#pragma once

#include <sys/resource.h>
#include <sys/types.h>

#include <csignal>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "daemon/cli/signal_witness.h"
#include "daemon/loop/loop.h"

namespace v4l2emu::cli {

// What a child would inherit, as it was before the daemon changed it for its own needs.
class Inheritance {
 public:
  Inheritance();
  void Restore() const;

 private:
  sigset_t mask_ = {};
  sigset_t ignored_ = {};
  rlimit descriptors_ = {};
};

class Child {
 public:
  // From here on, signals wait to be passed on.
  explicit Child(loop::Loop& loop);

  // Runs `body` in a new process, and the loop until that has ended. Gives its wait status.
  absl::StatusOr<int> Run(const std::string& witness_folder, const std::function<int()>& body);

 private:
  struct Held {
    signalfd_siginfo signal;
    std::unique_ptr<host::Pending> timer;
  };

  void Hold(const signalfd_siginfo& signal);
  void PassOn(const signalfd_siginfo& signal) const;
  void Check();

  loop::Loop& loop_;
  std::vector<std::unique_ptr<host::Pending>> signals_;
  std::optional<SignalWitness> witness_;
  std::deque<Held> held_;  // Oldest first.
  pid_t pid_ = 0;
  int status_ = 0;
};

// The exit status for a wait status. If that tells of a signal, this process dies of it too.
int ExitLike(int status);

}  // namespace v4l2emu::cli
