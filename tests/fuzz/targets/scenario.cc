// A scenario means what it does to protobuf's own parser, and a board takes it or says why not.
#include <google/protobuf/stubs/logging.h>
#include <google/protobuf/text_format.h>

#include "emulator/ctl/scenario_file.h"
#include "emulator/text/text.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/session.h"

namespace v4l2emu::fuzz {
namespace {

std::string Meaning(proto::ctl::Scenario scenario) {
  scenario.clear_version();
  for (proto::ctl::Step& step : *scenario.mutable_step()) step.clear_origin();
  return scenario.SerializeAsString();
}

void TryScenario(std::string_view input) {
  const google::protobuf::LogSilencer quiet;
  const ctl::ScenarioFile file = ctl::ParseScenario(input, "scenario");
  Require(file.faults.ok() || !file.faults.message().empty(), "a refusal has a reason");

  const absl::StatusOr<std::string> text = text::Decode(input, "scenario");
  proto::ctl::Scenario expected;
  if (text.ok() && google::protobuf::TextFormat::ParseFromString(*text, &expected) &&
      expected.version() <= 1) {
    Require(file.faults.ok(), "what protobuf reads is read");
    Require(Meaning(file.scenario) == Meaning(expected), "it means the same");
  }

  // Checking changes nothing, so one board serves every input.
  static Session& session = *new Session(MustLoad("webcam"));
  proto::ctl::Request request;
  *request.mutable_check_scenario() = file.scenario;
  session.Control(request);
}

}  // namespace
}  // namespace v4l2emu::fuzz

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  v4l2emu::fuzz::TryScenario({data, size});
  return 0;
}
