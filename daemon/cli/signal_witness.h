// Tells a signal to the whole process group from one to this process alone. The two look the same,
// so a second process waits in the group, and is asked whether it got the signal too.
#pragma once

#include <sys/signalfd.h>
#include <sys/types.h>

#include <string>

#include "emulator/host/unique_fd.h"

namespace v4l2emu::cli {

class SignalWitness {
 public:
  // Starts the program of daemon/witness, which is in `folder`. The signals of interest must be
  // blocked already. If it cannot start, it sees nothing.
  explicit SignalWitness(const std::string& folder);
  SignalWitness(const SignalWitness&) = delete;
  SignalWitness& operator=(const SignalWitness&) = delete;
  ~SignalWitness();

  // Whether it has had this signal from the same sender, since it was last asked.
  bool Saw(const signalfd_siginfo& signal);
  // Its process was waited for, so the number may soon be another's.
  void Reaped(pid_t pid) {
    if (pid == pid_) pid_ = -1;
  }

 private:
  pid_t pid_ = -1;
  host::UniqueFd socket_;
};

}  // namespace v4l2emu::cli
