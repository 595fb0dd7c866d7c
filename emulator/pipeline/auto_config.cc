#include "emulator/pipeline/auto_config.h"

#include "emulator/pipeline/pipeline.h"

namespace v4l2emu::pipeline {

AutoConfig::AutoConfig(const Hardware& hardware, size_t node, std::optional<Size> wanted)
    : hardware_(hardware), wanted_(wanted) {
  format_ = Feed({node, 0}, 0);
}

// Configures all that is upstream of a sink, and gives the format that then arrives there.
std::optional<abi::Format> AutoConfig::Feed(PadRef sink, uint32_t stream) {
  const std::vector<PadRef> remotes = Remotes(hardware_, sink);
  if (remotes.empty()) return std::nullopt;
  const PadRef pad = remotes.front();
  subdev::Subdev* subdev = hardware_.subdevs[pad.entity];
  if (subdev == nullptr) return std::nullopt;

  subdev::State& state = states_.try_emplace(subdev, subdev->active()).first->second;
  const PadStream at = {pad.pad, stream};
  if (!state.streams.contains(at)) return std::nullopt;
  if (!visited_.emplace(pad.entity, at).second) return state.streams.at(at).format;

  if (subdev->source() == nullptr) {
    for (const PadStream input : subdev->Inputs(at)) {
      const std::optional<abi::Format> format = Feed({pad.entity, input.pad}, input.stream);
      const auto found = state.streams.find(input);
      // Setting a format resets the rectangles, so one that agrees is left alone.
      if (format && found != state.streams.end() && found->second.format != *format) {
        subdev->rules().SetFormat(state, input, *format);
      }
    }
  } else if (source_ == nullptr) {
    source_ = subdev;
    source_at_ = at;
  }
  Resize(*subdev, state, at);
  return state.streams.at(at).format;
}

void AutoConfig::Resize(const subdev::Subdev& subdev, subdev::State& state, PadStream at) const {
  if (!wanted_ || state.streams.at(at).format.size == *wanted_) return;
  const subdev::Rules& rules = subdev.rules();
  for (const PadStream input : subdev.Inputs(at)) {
    if (state.streams.contains(input) && rules.Selection(state, input, V4L2_SEL_TGT_COMPOSE)) {
      rules.SetSelection(state, input, {V4L2_SEL_TGT_COMPOSE, Rect::Of(*wanted_)});
    }
  }
  abi::Format format = state.streams.at(at).format;
  format.size = *wanted_;
  rules.SetFormat(state, at, format);
}

std::vector<subdev::SizeRange> AutoConfig::SourceSizes() const {
  const subdev::State& state = states_.at(source_);
  return source_->rules().Sizes(state, source_at_, state.streams.at(source_at_).format.code);
}

std::vector<Fraction> AutoConfig::Intervals() const {
  const abi::Format& format = states_.at(source_).streams.at(source_at_).format;
  std::vector<Fraction> intervals =
      source_->rules().Intervals(source_at_, format.code, format.size);
  if (intervals.empty()) intervals.push_back(source_->source()->FrameInterval());
  return intervals;
}

void AutoConfig::SetInterval(Fraction interval) {
  Fraction& current = states_.at(source_).streams.at(source_at_).interval;
  if (current.numerator != 0) current = interval;
}

Result AutoConfig::Commit() const {
  // Only a sub-device that is streaming can refuse, so those go first.
  for (const bool streaming : {true, false}) {
    for (const auto& planned : states_) {
      subdev::Subdev& subdev = *planned.first;
      if (subdev.streaming() != streaming || subdev.active() == planned.second) continue;
      RETURN_IF_ERROR(subdev.ChangeActive([&](subdev::State& state) { state = planned.second; }));
    }
  }
  return Ok();
}

}  // namespace v4l2emu::pipeline
