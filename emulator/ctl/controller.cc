#include "emulator/ctl/controller.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "emulator/ctl/actions.h"
#include "emulator/ctl/scenario_file.h"
#include "emulator/ctl/status.h"
#include "emulator/ctl/status_macros.h"
#include "emulator/graph/dot.h"
#include "emulator/ioctl/device.h"
#include "emulator/pixels/png.h"
#include "emulator/video/node.h"

namespace v4l2emu::ctl {
namespace {

using proto::ctl::Request;
using proto::ctl::Response;

constexpr size_t kMostFaults = 100;

absl::StatusOr<std::string> Snapshot(const std::string& entity, const Locator& locator) {
  TAKE_OR_RETURN(const Place place, locator.FindVideo(entity));
  const auto picture = locator.emulator().device(place.board).video(place.entity.value()).shown();
  if (picture == nullptr)
    return absl::FailedPreconditionError(absl::StrCat("\"", entity, "\" has had no frame yet"));
  return pixels::EncodePng(*picture);
}

absl::StatusOr<std::string> LiveGraph(const Locator& locator) {
  const size_t first = locator.boards().front();
  if (locator.boards().size() > locator.emulator().DeviceCount(first))
    return absl::InvalidArgumentError("several boards are running; say which to draw");
  return graph::Dot(locator.emulator(), first);
}

absl::Status SetTrigger(const proto::ctl::Step& step, const Locator& locator,
                        Scenario::Step& prepared) {
  if (step.has_at_frame()) {
    TAKE_OR_RETURN(prepared.place, locator.FindVideo(step.at_frame().entity()));
    prepared.count = step.at_frame().frame();
  } else if (step.has_at_call()) {
    TAKE_OR_RETURN(prepared.place, locator.FindNode(step.at_call().entity()));
    TAKE_OR_RETURN(prepared.operation,
                   FindOperation(step.at_call().ioctl(), locator, prepared.place.value()));
    prepared.count = step.at_call().after();
  }
  prepared.board = prepared.place ? prepared.place->board : locator.boards().front();
  return absl::OkStatus();
}

}  // namespace

Controller::Controller(ioctl::Emulator& emulator, host::Scheduler& scheduler, host::Log& log)
    : emulator_(emulator), log_(log), scenario_(scheduler, log) {
  emulator.Intercept(this);
}

Controller::~Controller() { emulator_.Intercept(nullptr); }

void Controller::Handle(const Request& request, Response& response, const Scenes& scenes) {
  if (const absl::Status status = Execute(request, response, scenes); !status.ok()) {
    response.Clear();
    response.set_error(std::string(status.message()));
  }
}

void Controller::Confirm(const Request& request, Response& response) const {
  if (response.has_error() || !(request.action().has_plug() || request.action().has_reset()))
    return;
  const Locator locator = Locator::Create(emulator_, request.board()).value();
  for (const size_t board : locator.boards()) {
    if (emulator_.plugged(board)) continue;
    response.set_error("the nodes could not be made again; the daemon's log says why");
  }
}

absl::Status Controller::Execute(const Request& request, Response& response, const Scenes& scenes) {
  TAKE_OR_RETURN(const Locator locator, Locator::Create(emulator_, request.board()));
  switch (request.command_case()) {
    case Request::kAction: {
      TAKE_OR_RETURN(const Effect effect, Prepare(request.action(), locator, faults_, scenes));
      if (request.action().has_reset() || request.action().has_clear()) {
        for (const size_t board : locator.boards()) scenario_.Forget(board);
      }
      return effect.apply();
    }
    case Request::kStatus:
      for (const size_t board : locator.boards()) {
        auto& status = *response.mutable_status()->add_boards() = StatusOf(emulator_, board);
        for (std::string& fault : faults_.Describe(board)) status.add_faults(std::move(fault));
        for (std::string& step : scenario_.Describe(board)) status.add_faults(std::move(step));
      }
      return absl::OkStatus();
    case Request::kGraph: {
      TAKE_OR_RETURN(*response.mutable_content(), LiveGraph(locator));
      return absl::OkStatus();
    }
    case Request::kSnapshot: {
      TAKE_OR_RETURN(*response.mutable_content(), Snapshot(request.snapshot().entity(), locator));
      return absl::OkStatus();
    }
    case Request::kScenario: {
      TAKE_OR_RETURN(auto steps, PrepareSteps(request.scenario(), request.board(), scenes));
      return scenario_.Start(std::move(steps));
    }
    case Request::kCheckScenario:
      return PrepareSteps(request.check_scenario(), request.board(), scenes).status();
    case Request::kParseScenario: {
      const ScenarioFile file = ParseScenario(request.parse_scenario(), "scenario");
      if (!file.faults.ok()) return file.faults;
      for (const std::string& warning : file.warnings)
        log_.Write(host::Log::Level::kNotice, warning);
      response.set_content(file.scenario.SerializeAsString());
      return absl::OkStatus();
    }
    case Request::COMMAND_NOT_SET:
      break;
  }
  return absl::InvalidArgumentError("the command is missing, or unknown to this version");
}

absl::Status Controller::Play(const std::string& path) {
  ScenarioFile file = ReadScenario(path);
  for (const std::string& warning : file.warnings) log_.Write(host::Log::Level::kNotice, warning);
  return Submit(std::move(file), {}, [this](Request& request) {
    const Scenes scenes = Scenes::Decode(request);
    Response response;
    return Execute(request, response, scenes);
  });
}

absl::StatusOr<std::list<Scenario::Step>> Controller::PrepareSteps(
    const proto::ctl::Scenario& scenario, const std::string& board, const Scenes& scenes) {
  std::list<Scenario::Step> steps;
  std::vector<std::string> faults;
  for (const proto::ctl::Step& step : scenario.step()) {
    if (faults.size() >= kMostFaults) {
      faults.push_back(absl::StrCat(step.origin(), ": stopped at ", faults.size(), " faults"));
      break;
    }
    steps.push_back(PrepareStep(step, step.has_board() ? step.board() : board, scenes, faults));
  }
  if (!faults.empty()) return absl::InvalidArgumentError(absl::StrJoin(faults, "\n"));
  return steps;
}

Scenario::Step Controller::PrepareStep(const proto::ctl::Step& step, const std::string& board,
                                       const Scenes& scenes, std::vector<std::string>& faults) {
  const size_t faults_before = faults.size();
  const auto passes = [&](const absl::Status& status) {
    if (status.ok()) return true;
    std::string fault = absl::StrCat(step.origin(), ": ", status.message());
    // A trigger and its action often name the same entity.
    if (faults.size() == faults_before || faults.back() != fault)
      faults.push_back(std::move(fault));
    return false;
  };
  Scenario::Step prepared = {.origin = step.origin(),
                             .wait = std::chrono::milliseconds(step.wait_milliseconds())};
  const absl::StatusOr<Locator> locator = Locator::Create(emulator_, board);
  if (!passes(locator.status())) return prepared;
  passes(SetTrigger(step, *locator, prepared));
  absl::StatusOr<Effect> effect = Prepare(step.action(), *locator, faults_, scenes);
  if (passes(effect.status())) prepared.effect = *std::move(effect);
  return prepared;
}

ioctl::Injection Controller::Arriving(const host::Node& node, std::string_view operation) {
  if (!scenario_.empty()) {
    std::optional<uint64_t> delivered;
    if (node.kind == host::NodeKind::kVideo) {
      const auto status = emulator_.device(node.board).video(node.entity).status();
      if (status.streaming) delivered = status.delivered;
    }
    scenario_.Arriving(Place::Of(node), operation, delivered);
  }
  return faults_.Take(Place::Of(node), operation);
}

void Controller::Finished(const host::Node& node, std::string_view operation) {
  faults_.Count(Place::Of(node), operation);
  scenario_.Finished(Place::Of(node), operation);
}

void Controller::FrameStarting(size_t board, size_t entity, uint64_t frame) {
  scenario_.FrameStarting({board, entity}, frame);
}

}  // namespace v4l2emu::ctl
