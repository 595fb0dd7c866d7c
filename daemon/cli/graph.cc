#include "daemon/cli/graph.h"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>

#include "absl/strings/str_format.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/instance.h"
#include "emulator/board/text.h"
#include "emulator/graph/dot.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::cli {
namespace {

constexpr size_t kMaxPictureBytes = size_t{1} << 30;

absl::Status RunDot(const std::string& format, int input, int output) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  std::string program = "dot";
  std::string option = "-T" + format;
  const std::array<char*, 3> arguments = {program.data(), option.data(), nullptr};
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "cannot run Graphviz's `dot`: %s; install the package graphviz, or use --format dot",
        std::strerror(error)));
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status == 0 ? absl::OkStatus() : absl::InternalError("Graphviz's `dot` failed");
}

// Files in memory, unlike pipes, need no care about who reads when.
absl::StatusOr<std::string> Render(const std::string& dot, const std::string& format) {
  const host::UniqueFd input(memfd_create("dot", MFD_CLOEXEC));
  const host::UniqueFd output(memfd_create("picture", MFD_CLOEXEC));
  if (!output.valid() || pwrite(input.get(), dot.data(), dot.size(), 0) != std::ssize(dot)) {
    return absl::InternalError(
        absl::StrFormat("cannot make a file in memory: %s", std::strerror(errno)));
  }
  if (absl::Status status = RunDot(format, input.get(), output.get()); !status.ok()) return status;
  lseek(output.get(), 0, SEEK_SET);
  return board::ReadAll(output.get(), "the picture", kMaxPictureBytes);
}

}  // namespace

std::string PictureKind(const std::string& path) {
  for (const char* kind :
       {"svg", "png", "bmp", "eps", "gif", "jpeg", "jpg", "pdf", "ps", "tif", "tiff", "webp"}) {
    if (board::Lower(path).ends_with(std::string(".") + kind)) return kind;
  }
  return "";
}

int WriteGraph(const std::string& dot, const std::string& output, const std::string& format) {
  const std::string kind = format.empty() ? PictureKind(output) : format;
  if (!kind.empty() && kind != "dot" && kind != "svg" && kind != "png") {
    return Fail(absl::StrFormat(
        "%s: a graph is DOT, SVG or PNG; for this format, pipe it into `dot -T%s`", output, kind));
  }
  const absl::StatusOr<std::string> bytes = kind.empty() || kind == "dot" ? dot : Render(dot, kind);
  if (!bytes.ok()) return Fail(bytes.status());
  return WriteOutput(*bytes, output);
}

int Graph(const GraphOptions& options) {
  // A scene is no part of the drawing, so none is read from a file.
  const absl::StatusOr<Instance> instance =
      StartInstance({.boards = {options.board}, .load = options.load, .scene = "bars"}, nullptr);
  if (!instance.ok()) return Fail(instance.status());
  return WriteGraph(graph::Dot(*instance->emulator, 0), options.output, options.format);
}

}  // namespace v4l2emu::cli
