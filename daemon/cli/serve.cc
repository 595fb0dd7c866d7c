#include <systemd/sd-daemon.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <memory>
#include <vector>

#include "absl/strings/str_format.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/instance.h"
#include "daemon/ctl/server.h"
#include "daemon/cuse/server.h"
#include "daemon/cuse/system.h"
#include "daemon/socket/run_directory.h"
#include "daemon/socket/server.h"

namespace v4l2emu::cli {
namespace {

std::vector<std::unique_ptr<host::Pending>> StopOnSignals(loop::Loop& loop) {
  std::vector<std::unique_ptr<host::Pending>> handles;
  for (const int signal : {SIGTERM, SIGINT, SIGHUP}) {
    struct sigaction action = {};
    sigaction(signal, nullptr, &action);
    if (signal == SIGHUP && action.sa_handler == SIG_IGN) continue;  // As under nohup.
    handles.push_back(loop.OnSignal(signal, [&loop](const signalfd_siginfo&) { loop.Stop(); }));
  }
  return handles;
}

// The numbers depend on what else the machine has, so they must be told.
void Announce(const Instance& instance) {
  const auto boards = instance.emulator->boards();
  std::vector<std::string> lines;
  for (const board::Board& board : boards) lines.push_back(board.name + ":");
  for (const host::Node& node : instance.emulator->nodes()) {
    absl::StrAppendFormat(&lines[node.board], "\n  /dev/%-13s %s", node.name, node.title);
  }
  for (const std::string& line : lines) instance.log->Write(host::Log::Level::kNotice, line);
  std::puts("ready");
  std::fflush(stdout);
  std::clearerr(stdout);  // Nobody has to listen.
  sd_notify(0, "READY=1");
}

}  // namespace

int Serve(const ServeOptions& options) {
  std::signal(SIGPIPE, SIG_IGN);
  // First, so that a second daemon of this name does not touch the first one's trace.
  const auto directory = socket::RunDirectory::CreateNamed(options.name);
  if (!directory.ok()) return Fail(directory.status());
  absl::StatusOr<host::UniqueFd> names = options.cuse ? cuse::LockNames() : host::UniqueFd();
  // A fault in a board is reported even on a machine without CUSE.
  const auto instance = StartInstance(options.emulator, cuse::NameTaken);
  if (!instance.ok()) return Fail(instance.status());
  if (!names.ok()) return Fail(names.status());
  const auto& [loop, log, trace, emulator, controller] = *instance;

  const auto signals = StopOnSignals(*loop);
  if (std::count(signals.begin(), signals.end(), nullptr) > 0)
    return Fail("cannot watch for signals: too many open files");

  cuse::Server nodes(*emulator, *loop, *log, options.major);
  if (options.cuse) {
    if (const absl::Status status = nodes.Start(); !status.ok()) {
      return Fail(status);
    }
    *names = {};
  }
  const auto sockets =
      socket::Server::Start(**directory, *emulator, *loop, *log, {.real_nodes = options.cuse});
  if (!sockets.ok()) return Fail(sockets.status());
  const auto control = ctl::Server::Start((*directory)->fd(), *controller, *loop);
  if (!control.ok()) return Fail(control.status());

  Announce(*instance);
  loop->Run();
  sd_notify(0, "STOPPING=1");
  return kExitSuccess;
}

}  // namespace v4l2emu::cli
