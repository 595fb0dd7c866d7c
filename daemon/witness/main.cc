// The process that `run` keeps in its process group, with its signals blocked: see
// daemon/cli/signal_witness.h. It is a program of its own, or a signal to everything that is called
// v4l2-emu would pass for one to the group, and never reach the command.
#include <sys/socket.h>
#include <unistd.h>

#include <csignal>

// Answers each signal's number on standard input with its sender, or -1 if it has not come.
int main() {
  for (int number = 0; recv(STDIN_FILENO, &number, sizeof(number), 0) == sizeof(number);) {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, number);
    siginfo_t info = {};
    const timespec now = {};
    const pid_t sender = sigtimedwait(&set, &info, &now) == number ? info.si_pid : -1;
    send(STDIN_FILENO, &sender, sizeof(sender), MSG_NOSIGNAL);
  }
}
