// Disturbances that wait for a frame or a call.
#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "emulator/ctl/actions.h"
#include "emulator/host/log.h"

namespace v4l2emu::ctl {

class Scenario {
 public:
  struct Step {
    std::string origin;  // "file:line:column"
    Effect effect;
    std::optional<Place> place;  // Nothing: at once.
    std::string operation;       // Empty: at a frame.
    uint64_t count = 0;          // The frame, or the calls that are still to pass.
  };

  Scenario() = default;
  explicit Scenario(std::list<Step> steps) : steps_(std::move(steps)) {}

  bool empty() const { return steps_.empty(); }

  // Each fires the steps that are due, and logs those that fail.
  void Start(host::Log& log);
  void FrameStarting(Place place, uint64_t frame, host::Log& log);
  // `delivered` counts the frames that a video node has given to its client.
  void Arriving(Place place, std::string_view operation, std::optional<uint64_t> delivered,
                host::Log& log);
  void Finished(Place place, std::string_view operation);

 private:
  void Fire(const std::function<bool(const Step&)>& due, host::Log& log);

  std::list<Step> steps_;
};

}  // namespace v4l2emu::ctl
