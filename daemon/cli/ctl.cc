#include <cstdlib>

#include "daemon/cli/commands.h"
#include "daemon/cli/ctl_parser.h"
#include "daemon/cli/ctl_status.h"
#include "daemon/cli/graph.h"
#include "daemon/ctl_client/client.h"
#include "daemon/socket/run_directory.h"
#include "daemon/wire/layout.h"
#include "emulator/ctl/scenario_file.h"

namespace v4l2emu::cli {
namespace {

using proto::ctl::Request;

absl::StatusOr<std::string> FindDaemon(const std::string& name) {
  const char* own = std::getenv(wire::kDirectoryVariable);
  if (name.empty() && own != nullptr) return own;
  return socket::RunDirectory::Find(name.empty() ? kDefaultName : name);
}

absl::Status ReadFiles(CtlCommand& command) {
  if (command.request.action().has_scene())
    return ctl::EmbedScene(*command.request.mutable_action()->mutable_scene());
  if (!command.request.has_scenario()) return absl::OkStatus();
  absl::StatusOr<proto::ctl::Scenario> scenario = ctl::ReadScenario(command.file);
  if (!scenario.ok()) return scenario.status();
  *command.request.mutable_scenario() = *std::move(scenario);
  return absl::OkStatus();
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
  if (const absl::Status status = ReadFiles(command); !status.ok()) return Fail(status);
  const absl::StatusOr<std::string> directory = FindDaemon(command.name);
  if (!directory.ok()) return Fail(directory.status());
  const proto::ctl::Response response = ctl::Ask(*directory, command.request);
  return response.has_error() ? Fail(response.error()) : Present(command, response);
}

}  // namespace v4l2emu::cli
