#include <fcntl.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <variant>

#include "daemon/cli/commands.h"
#include "daemon/cli/parser.h"
#include "emulator/host/out_of_memory.h"

namespace v4l2emu::cli {
namespace {

struct Dispatch {
  int operator()(const Message& message) const { return Show(message); }
  int operator()(const CtlOptions& options) const { return Ctl(options); }
  int operator()(const RunOptions& options) const { return Run(options); }
  int operator()(const ServeOptions& options) const { return Serve(options); }
  int operator()(const AttachOptions& options) const { return Attach(options); }
  int operator()(const BoardsOptions& options) const { return Boards(options); }
  int operator()(const CheckOptions& options) const { return Check(options); }
  int operator()(const GraphOptions& options) const { return Graph(options); }
  int operator()(const PlotOptions& options) const { return Plot(options); }
  int operator()(const ImportOptions& options) const { return Import(options); }
  int operator()(const CloneOptions& options) const { return Clone(options); }
};

// Keeps a socket or a buffer from becoming standard error and receiving the log. The stand-ins can
// be neither read nor written, and a child process finds them closed.
void ReserveStandardDescriptors() {
  for (int fd = 0; fd <= 2; ++fd) {
    if (fcntl(fd, F_GETFD) < 0) open("/", O_PATH | O_CLOEXEC);
  }
}

int Main(int argc, char** argv) {
  ReserveStandardDescriptors();
  const int status = std::visit(Dispatch(), Parse({argv + (argc > 0 ? 1 : 0), argv + argc}));
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return status;
  return Fail(std::string("cannot write to standard output: ") + std::strerror(errno));
}

}  // namespace
}  // namespace v4l2emu::cli

int main(int argc, char** argv) {
  return v4l2emu::host::UnlessOutOfMemory([&] { return v4l2emu::cli::Main(argc, argv); },
                                          [] { return v4l2emu::cli::Fail("out of memory"); });
}
