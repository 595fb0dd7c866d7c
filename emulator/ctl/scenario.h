// Disturbances that wait for a frame or a call.
#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "emulator/ctl/effect.h"
#include "emulator/host/log.h"
#include "emulator/host/scheduler.h"

namespace v4l2emu::ctl {

class Scenario {
 public:
  struct Step {
    std::string origin;  // "file:line:column"
    size_t board = 0;    // Its trigger's, or else the first that it may act on.
    Effect effect;
    std::optional<Place> place;  // Nothing: at once.
    std::string operation;       // Empty: at a frame.
    uint64_t count = 0;          // The frame, or the calls that are still to pass.
    host::Time wait{};
    std::unique_ptr<host::Pending> timer;  // Set while it waits.
  };

  Scenario(host::Scheduler& scheduler, host::Log& log) : scheduler_(scheduler), log_(log) {}

  bool empty() const { return steps_.empty(); }
  std::vector<std::string> Describe(size_t board) const;

  // Replaces the steps, and fires those without a trigger. Gives the failures of those.
  absl::Status Start(std::list<Step> steps);
  void Forget(size_t board);

  // Each fires the steps that are due, and logs those that fail.
  void FrameStarting(Place place, uint64_t frame);
  // `delivered` counts the frames that a video node has given to its client.
  void Arriving(Place place, std::string_view operation, std::optional<uint64_t> delivered);
  void Finished(Place place, std::string_view operation);

 private:
  using Failures = std::vector<std::string>;

  [[nodiscard]] Failures Fire(const std::function<bool(const Step&)>& due);
  [[nodiscard]] Failures Apply(const std::list<Step>& steps);
  void Report(const Failures& failures);

  host::Scheduler& scheduler_;
  host::Log& log_;
  std::list<Step> steps_;
};

}  // namespace v4l2emu::ctl
