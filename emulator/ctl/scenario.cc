#include "emulator/ctl/scenario.h"

#include "absl/strings/str_cat.h"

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
  return Fire([](const Step& step) { return !step.place; });
}

void Scenario::Forget(size_t board) {
  steps_.remove_if([board](const Step& step) { return step.board == board; });
}

void Scenario::FrameStarting(Place place, uint64_t frame) {
  Fire([&](const Step& step) {
    return step.place == place && step.operation.empty() && !step.effect.sudden &&
           frame >= step.count;
  }).IgnoreError();
}

void Scenario::Arriving(Place place, std::string_view operation,
                        std::optional<uint64_t> delivered) {
  Fire([&](const Step& step) {
    if (step.place != place) return false;
    if (step.operation.empty()) return step.effect.sudden && delivered >= step.count;
    return step.operation == operation && step.count == 0;
  }).IgnoreError();
}

void Scenario::Finished(Place place, std::string_view operation) {
  for (Step& step : steps_) {
    if (step.place == place && step.operation == operation && step.count > 0) --step.count;
  }
}

absl::Status Scenario::Fire(const std::function<bool(const Step&)>& due) {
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
      const Step ripe = std::move(*step);
      steps_.erase(step);
      Apply(ripe).IgnoreError();
    });
  }
  absl::Status status;
  for (const Step& step : firing) status.Update(Apply(step));
  return status;
}

absl::Status Scenario::Apply(const Step& step) {
  const absl::Status status = step.effect.apply();
  const std::string text =
      absl::StrCat(step.origin, ": ", status.ok() ? "the step fires" : status.message());
  log_.Write(status.ok() ? host::Log::Level::kDetail : host::Log::Level::kNotice, text);
  return {status.code(), text};
}

}  // namespace v4l2emu::ctl
