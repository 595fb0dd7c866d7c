#include "daemon/cuse/caller.h"

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "daemon/loop/client_fd.h"
#include "daemon/loop/proc.h"

namespace v4l2emu::cuse {
namespace {

constexpr int kPidfdThread = O_EXCL;  // PIDFD_THREAD, from Linux 6.9.

// A /proc of another PID namespace would show some other process under a client's id.
bool ProcMatchesOurNamespace() {
  static const bool matches = [] {
    std::array<char, 32> self = {};
    return readlink("/proc/self", self.data(), self.size() - 1) > 0 &&
           self.data() == std::to_string(getpid());
  }();
  return matches;
}

// The value on the line "KEY:\tVALUE".
std::string Field(const std::string& text, const std::string& key) {
  const std::string label = "\n" + key + ":\t";
  const size_t found = ("\n" + text).find(label);
  if (found == std::string::npos) return "";
  const size_t start = found + label.size() - 1;
  return text.substr(start, text.find('\n', start) - start);
}

host::UniqueFd OpenPidfd(pid_t pid, int flags) {
  return host::UniqueFd(static_cast<int>(syscall(SYS_pidfd_open, pid, flags)));
}

}  // namespace

host::Process Caller::Identify() const {
  const std::string status = Read("status");
  const auto pid = static_cast<pid_t>(std::strtol(Field(status, "Tgid").c_str(), nullptr, 10));
  return {.pid = pid > 0 ? pid : thread_, .name = Field(status, "Name")};
}

absl::StatusOr<host::UniqueFd> Caller::OpenMemory() const {
  constexpr char kFailure[] = "cannot open its memory";
  if (!Visible()) return absl::ErrnoToStatus(ESRCH, kFailure);
  host::UniqueFd memory(open(absl::StrCat("/proc/", thread_, "/mem").c_str(), O_RDWR | O_CLOEXEC));
  if (!memory.valid()) return absl::ErrnoToStatus(errno, kFailure);
  return memory;
}

absl::StatusOr<host::UniqueFd> Caller::CopyDescriptor(int fd) const {
  host::UniqueFd pidfd = OpenPidfd(thread_, kPidfdThread);
  if (!pidfd.valid()) pidfd = OpenPidfd(Identify().pid, 0);
  if (!pidfd.valid()) return absl::ErrnoToStatus(errno, "cannot find the process");
  const auto copy = static_cast<int>(syscall(SYS_pidfd_getfd, pidfd.get(), fd, 0));
  if (copy >= 0) return loop::ClientFd(copy).TakeBuffer();
  if (errno == EBADF) return host::UniqueFd();
  return absl::ErrnoToStatus(errno, "cannot copy its descriptor");
}

Caller::Mode Caller::IoctlMode() const {
  // "running", or the call's number and then its arguments.
  const std::string call = Read("syscall");
  if (call.starts_with("running")) return Mode::kNotYetKnown;
  const std::string prefix = absl::StrCat(SYS_ioctl, " ");
  if (!call.starts_with(prefix)) return Mode::kHidden;
  const auto fd = static_cast<uint32_t>(std::strtoull(&call[prefix.size()], nullptr, 16));
  const std::string flags = Field(Read(absl::StrCat("fdinfo/", fd)), "flags");
  if (flags.empty()) return Mode::kHidden;
  const bool nonblocking = (std::strtol(flags.c_str(), nullptr, 8) & O_NONBLOCK) != 0;
  return nonblocking ? Mode::kNonblocking : Mode::kBlocking;
}

bool Caller::Visible() const { return thread_ != 0 && ProcMatchesOurNamespace(); }

std::string Caller::Read(const std::string& name) const {
  return Visible() ? loop::ReadProc(absl::StrCat(thread_, "/", name)) : "";
}

}  // namespace v4l2emu::cuse
