#include "emulator/ctl/scenario.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace v4l2emu::ctl {

std::vector<std::string> Scenario::Describe(size_t board) const {
  std::vector<std::string> sentences;
  for (const Step& step : steps_) {
    if (step.board == board) sentences.push_back(step.origin + ": the step is still to fire");
  }
  return sentences;
}

absl::Status Scenario::Start(std::list<Step> steps) {
  steps_ = std::move(steps);
  const Failures failures = Fire([](const Step& step) { return !step.place; });
  if (failures.empty()) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrJoin(failures, "\n"));
}

void Scenario::Forget(size_t board) {
  steps_.remove_if([board](const Step& step) { return step.board == board; });
}

void Scenario::FrameStarting(Place place, uint64_t frame) {
  Report(Fire([&](const Step& step) {
    return step.place == place && step.operation.empty() && !step.effect.sudden &&
           frame >= step.count;
  }));
}

void Scenario::Arriving(Place place, std::string_view operation,
                        std::optional<uint64_t> delivered) {
  Report(Fire([&](const Step& step) {
    if (step.place != place) return false;
    if (step.operation.empty()) return step.effect.sudden && delivered >= step.count;
    return step.operation == operation && step.count == 0;
  }));
}

void Scenario::Finished(Place place, std::string_view operation) {
  for (Step& step : steps_) {
    if (step.place == place && step.operation == operation && step.count > 0) --step.count;
  }
}

Scenario::Failures Scenario::Fire(const std::function<bool(const Step&)>& due) {
  // Taken out first, because an effect can start a frame and so come back here.
  std::list<Step> firing;
  for (auto next = steps_.begin(); next != steps_.end();) {
    const auto step = next++;
    if (step->timer != nullptr || !due(*step)) continue;
    if (step->wait == host::Time::zero()) {
      firing.splice(firing.end(), steps_, step);
      continue;
    }
    step->timer = scheduler_.At(scheduler_.Now() + step->wait, [this, step] {
      std::list<Step> ripe;
      ripe.splice(ripe.end(), steps_, step);
      Report(Apply(ripe));
    });
  }
  return Apply(firing);
}

Scenario::Failures Scenario::Apply(const std::list<Step>& steps) {
  Failures failures;
  for (const Step& step : steps) {
    if (const absl::Status status = step.effect.apply(); status.ok()) {
      log_.Write(host::Log::Level::kDetail, step.origin + ": the step fires");
    } else {
      failures.push_back(absl::StrCat(step.origin, ": ", status.message()));
    }
  }
  return failures;
}

void Scenario::Report(const Failures& failures) {
  for (const std::string& failure : failures) log_.Write(host::Log::Level::kNotice, failure);
}

}  // namespace v4l2emu::ctl
