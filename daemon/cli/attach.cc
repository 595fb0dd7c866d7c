#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/socket/run_directory.h"

namespace v4l2emu::cli {

int Attach(const AttachOptions& options) {
  const absl::StatusOr<std::string> library = FindPreloadLibrary();
  if (!library.ok()) return Fail(library.status());
  const absl::StatusOr<std::string> directory = socket::RunDirectory::Find(options.name);
  if (!directory.ok()) return Fail(directory.status());
  return ExecClient(options.command, *library, *directory);
}

}  // namespace v4l2emu::cli
