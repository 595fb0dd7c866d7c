#include "emulator/ctl/scenario.h"

#include "absl/strings/str_cat.h"

namespace v4l2emu::ctl {

void Scenario::Start(host::Log& log) {
  Fire([](const Step& step) { return !step.place; }, log);
}

void Scenario::FrameStarting(Place place, uint64_t frame, host::Log& log) {
  Fire(
      [&](const Step& step) {
        return step.place == place && step.operation.empty() && !step.effect.sudden &&
               frame >= step.count;
      },
      log);
}

void Scenario::Arriving(Place place, std::string_view operation, std::optional<uint64_t> delivered,
                        host::Log& log) {
  Fire(
      [&](const Step& step) {
        if (step.place != place) return false;
        if (step.operation.empty()) return step.effect.sudden && delivered >= step.count;
        return step.operation == operation && step.count == 0;
      },
      log);
}

void Scenario::Finished(Place place, std::string_view operation) {
  for (Step& step : steps_) {
    if (step.place == place && step.operation == operation && step.count > 0) --step.count;
  }
}

void Scenario::Fire(const std::function<bool(const Step&)>& due, host::Log& log) {
  // Taken out first, because an effect can start a frame and so come back here.
  std::list<Step> firing;
  for (auto step = steps_.begin(); step != steps_.end();) {
    const auto current = step++;
    if (due(*current)) firing.splice(firing.end(), steps_, current);
  }
  for (const Step& step : firing) {
    const absl::Status status = step.effect.apply();
    if (status.ok()) {
      log.Write(host::Log::Level::kDetail, absl::StrCat(step.origin, ": the step fires"));
    } else {
      log.Write(host::Log::Level::kNotice, absl::StrCat(step.origin, ": ", status.message()));
    }
  }
}

}  // namespace v4l2emu::ctl
