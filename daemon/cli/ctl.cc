#include <cstdio>
#include <cstdlib>

#include "absl/strings/str_format.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/ctl_parser.h"
#include "daemon/cli/ctl_status.h"
#include "daemon/cli/graph.h"
#include "daemon/ctl_client/client.h"
#include "daemon/socket/run_directory.h"
#include "daemon/wire/layout.h"
#include "emulator/ctl/scenario_file.h"
#include "emulator/ctl/scenes.h"

namespace v4l2emu::cli {
namespace {

using proto::ctl::Request;

absl::StatusOr<std::string> FindDaemon(const std::string& name) {
  const char* own = std::getenv(wire::kDirectoryVariable);
  if (name.empty() && own != nullptr) return own;
  return socket::RunDirectory::Find(name.empty() ? kDefaultName : name);
}

absl::StatusOr<proto::ctl::Response> AskDaemon(const std::string& name, const Request& request) {
  const absl::StatusOr<std::string> directory = FindDaemon(name);
  if (!directory.ok()) return directory.status();
  proto::ctl::Response response = ctl::Ask(*directory, request);
  if (response.has_error()) return absl::FailedPreconditionError(response.error());
  return response;
}

int PlayScenario(const CtlCommand& command) {
  ctl::ScenarioFile file = ctl::ReadScenario(command.file);
  for (const std::string& warning : file.warnings) absl::FPrintF(stderr, "v4l2-emu: %s\n", warning);
  const absl::Status status = ctl::Submit(
      std::move(file), command.request,
      [&](const Request& request) { return AskDaemon(command.name, request).status(); });
  return status.ok() ? kExitSuccess : Fail(status);
}

int Present(const CtlCommand& command, const proto::ctl::Response& response) {
  switch (command.request.command_case()) {
    case Request::kStatus:
      return WriteOutput((command.json ? StatusJson : StatusText)(response.status()));
    case Request::kGraph:
      return WriteGraph(response.content(), command.file, command.format);
    case Request::kSnapshot:
      return WriteOutput(response.content(), command.file);
    default:
      return kExitSuccess;
  }
}

}  // namespace

int Ctl(const CtlOptions& options) {
  std::variant<Message, CtlCommand> parsed = ParseCtl(options.words);
  if (const Message* message = std::get_if<Message>(&parsed)) return Show(*message);
  auto& command = std::get<CtlCommand>(parsed);
  const std::string kind = PictureKind(command.file);
  if (command.request.has_snapshot() && !kind.empty() && kind != "png")
    return Fail(command.file + ": a snapshot is a PNG; name the file so");
  if (command.request.has_scenario()) return PlayScenario(command);
  if (command.request.action().has_scene()) {
    const absl::Status status = ctl::EmbedScene(*command.request.mutable_action()->mutable_scene());
    if (!status.ok()) return Fail(status);
  }
  const absl::StatusOr<proto::ctl::Response> response = AskDaemon(command.name, command.request);
  return response.ok() ? Present(command, *response) : Fail(response.status());
}

}  // namespace v4l2emu::cli
