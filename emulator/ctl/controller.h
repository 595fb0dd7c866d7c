// Answers the control protocol's requests, and springs the faults that they set.
#pragma once

#include <list>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "emulator/ctl/call_faults.h"
#include "emulator/ctl/scenario.h"
#include "emulator/ctl/scenes.h"
#include "emulator/host/log.h"
#include "emulator/ioctl/emulator.h"
#include "emulator/ioctl/interceptor.h"

namespace v4l2emu::proto::ctl {
class Request;
class Response;
class Scenario;
class Step;
}  // namespace v4l2emu::proto::ctl

namespace v4l2emu::ctl {

class Controller : private ioctl::Interceptor {
 public:
  Controller(ioctl::Emulator& emulator, host::Scheduler& scheduler, host::Log& log);
  ~Controller() override;

  // `scenes` are those of the request, if it carries files.
  void Handle(const proto::ctl::Request& request, proto::ctl::Response& response,
              const Scenes& scenes);
  // Once the front ends have heard of the request: reports nodes that they could not bring back.
  void Confirm(const proto::ctl::Request& request, proto::ctl::Response& response) const;
  // Replaces the scenario with the one in a file. It decodes scenes, so it is for use before any
  // client is served.
  absl::Status Play(const std::string& path);

 private:
  absl::Status Execute(const proto::ctl::Request& request, proto::ctl::Response& response,
                       const Scenes& scenes);
  absl::StatusOr<std::list<Scenario::Step>> PrepareSteps(const proto::ctl::Scenario& scenario,
                                                         const std::string& board,
                                                         const Scenes& scenes);
  // Its trigger and its action may each add a fault.
  Scenario::Step PrepareStep(const proto::ctl::Step& step, const std::string& board,
                             const Scenes& scenes, std::vector<std::string>& faults);

  ioctl::Injection Arriving(const host::Node& node, std::string_view operation) override;
  void Finished(const host::Node& node, std::string_view operation) override;
  void FrameStarting(size_t board, size_t entity, uint64_t frame) override;

  ioctl::Emulator& emulator_;
  host::Log& log_;
  CallFaults faults_;
  Scenario scenario_;
};

}  // namespace v4l2emu::ctl
