#include "daemon/cli/child.h"
#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/instance.h"
#include "daemon/ctl/server.h"
#include "daemon/socket/server.h"

namespace v4l2emu::cli {
namespace {

// The command's wait status. Everything is cleared away by the time that this returns.
absl::StatusOr<int> ServeCommand(const RunOptions& options) {
  const Inheritance inheritance;
  const absl::StatusOr<std::string> library = FindPreloadLibrary();
  if (!library.ok()) return library.status();
  const absl::StatusOr<Instance> instance = StartInstance(options.emulator);
  if (!instance.ok()) return instance.status();

  Child child(*instance->loop);
  const auto directory = socket::RunDirectory::CreatePrivate();
  if (!directory.ok()) return directory.status();
  const auto server = socket::Server::Start(**directory, *instance->emulator, *instance->loop,
                                            *instance->log, {.hide_host_cameras = true});
  if (!server.ok()) return server.status();
  const auto control =
      ctl::Server::Start((*directory)->fd(), *instance->controller, *instance->loop);
  if (!control.ok()) return control.status();
  return child.Run(library->substr(0, library->rfind('/')), [&] {
    inheritance.Restore();
    return ExecClient(options.command, *library, (*directory)->path());
  });
}

}  // namespace

int Run(const RunOptions& options) {
  const absl::StatusOr<int> status = ServeCommand(options);
  return status.ok() ? ExitLike(*status) : Fail(status.status());
}

}  // namespace v4l2emu::cli
