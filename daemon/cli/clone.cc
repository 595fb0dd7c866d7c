#include "emulator/clone/clone.h"

#include <fcntl.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <memory>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/load_board.h"
#include "emulator/board/text.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::cli {
namespace {

absl::StatusOr<clone::Node> Open(const std::string& path, const std::string& name) {
  const auto file = std::make_shared<host::UniqueFd>(
      open(path.c_str(), O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK));
  if (!file->valid())
    return absl::FailedPreconditionError(absl::StrFormat("%s: %s", path, std::strerror(errno)));
  return clone::Node{name, [file](uint32_t request, void* argument) {
                       while (::ioctl(file->get(), request, argument) < 0) {
                         if (errno != EINTR) return errno;
                       }
                       return 0;
                     }};
}

absl::StatusOr<clone::Node> OpenByNumber(uint32_t major, uint32_t minor) {
  const std::string path = absl::StrFormat("/sys/dev/char/%d:%d/uevent", major, minor);
  const absl::StatusOr<std::string> uevent = board::ReadFile(path);
  if (!uevent.ok()) return uevent.status();
  for (absl::string_view line : absl::StrSplit(*uevent, '\n')) {
    if (absl::ConsumePrefix(&line, "DEVNAME="))
      return Open("/dev/" + std::string(line), std::string(line));
  }
  return absl::NotFoundError(path + " has no DEVNAME");
}

// Holds back the signals that would end the program, until the device's state is restored.
class HeldSignals {
 public:
  HeldSignals() {
    sigset_t held;
    sigemptyset(&held);
    for (const int number : kEnding) sigaddset(&held, number);
    sigprocmask(SIG_BLOCK, &held, &before_);
  }
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals() { sigprocmask(SIG_SETMASK, &before_, nullptr); }

  static bool AnyCame() {
    sigset_t pending;
    sigpending(&pending);
    return std::ranges::any_of(kEnding, [&](int number) {
      struct sigaction action = {};
      sigaction(number, nullptr, &action);
      return sigismember(&pending, number) == 1 && action.sa_handler != SIG_IGN;
    });
  }

 private:
  static constexpr int kEnding[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
  sigset_t before_ = {};
};

}  // namespace

int Clone(const CloneOptions& options) {
  const absl::StatusOr<clone::Node> media = Open(options.device, options.device);
  if (!media.ok()) return Fail(media.status());
  if (!options.active) return PrintBoard(clone::Clone(*media, OpenByNumber), options.device);
  absl::StatusOr<importer::Imported> board;
  {
    const HeldSignals held;
    board = clone::CloneActively(*media, OpenByNumber, HeldSignals::AnyCame);
    // Here, since a signal that has come ends the program as soon as it is let through.
    if (!board.ok()) return Fail(board.status());
  }
  return PrintBoard(board, options.device);
}

}  // namespace v4l2emu::cli
