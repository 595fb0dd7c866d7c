#include "emulator/video/frame_clock.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {

std::shared_ptr<FrameClock> FrameClock::Of(Shared& shared, size_t entity) {
  std::shared_ptr<FrameClock> clock = shared.clocks[entity].lock();
  if (!clock) shared.clocks[entity] = clock = std::make_shared<FrameClock>(shared, entity);
  return clock;
}

FrameClock::FrameClock(const Shared& shared, size_t entity)
    : shared_(shared),
      entity_(entity),
      source_(shared.subdevs[entity] != nullptr ? shared.subdevs[entity]->source() : nullptr) {
  if (source_ == nullptr || shared.unpaced) return;
  pacer_.emplace(
      shared.scheduler, [this] { return Busy(); },
      [this](host::Time time) {
        if (signal_ && HasSignal()) EndFrame(time);
        StartPacedFrame();
      });
  // The first receiver has yet to be added.
  start_ = shared.scheduler.Soon([this] { StartPacedFrame(); });
}

void FrameClock::StartPacedFrame() {
  std::ranges::for_each(receivers_, &Receiver::Expect);
  if (HasSignal()) BeginFrame();
  pacer_.value().Schedule(Interval());
}

void FrameClock::Remove(Receiver& receiver) {
  std::erase(receivers_, &receiver);
  Resume();
}

bool FrameClock::Busy() const { return std::ranges::any_of(receivers_, &Receiver::Busy); }

bool FrameClock::Starved() const { return std::ranges::any_of(receivers_, &Receiver::Starved); }

void FrameClock::Resume() {
  if (pacer_) pacer_->Resume();
  if (source_ == nullptr) shared_.nodes[entity_]->Pump();
}

Fraction FrameClock::Interval() const {
  const Fraction frame = source_->FrameInterval();
  const bool alternates = std::ranges::any_of(
      shared_.subdevs[entity_]->active().streams,
      [](const auto& stream) { return stream.second.format.field == V4L2_FIELD_ALTERNATE; });
  return alternates ? Fraction::Reduced(frame.numerator, uint64_t{2} * frame.denominator) : frame;
}

bool FrameClock::HasSignal() {
  const Result signal = source_->CheckSignal();
  if (std::exchange(signal_, signal.ok()) && !signal.ok()) {
    shared_.log.Write(
        host::Log::Level::kNotice,
        absl::StrCat("\"", shared_.entity(entity_).name, "\" sends no frames: ", signal.reason()));
  }
  return signal_;
}

void FrameClock::BeginFrame() {
  if (source_ != nullptr) source_->BeginFrame(begun_);
  std::set<size_t> entities = {entity_};
  for (const Receiver* receiver : receivers_) {
    for (const StreamRef& stream : receiver->pipeline().streams) {
      // Another source has a clock of its own.
      subdev::Subdev* subdev = shared_.subdevs[stream.entity];
      if (subdev != nullptr && subdev->source() == nullptr) entities.insert(stream.entity);
    }
  }
  for (const size_t entity : entities) {
    subdev::Subdev* subdev = shared_.subdevs[entity];
    if (subdev != nullptr) subdev->FrameStarted(static_cast<uint32_t>(begun_));
  }
  ++begun_;
}

void FrameClock::EndFrame(host::Time time) {
  for (Receiver* receiver : receivers_) receiver->Receive(time);
}

void FrameClock::Reach(uint64_t& position) {
  // Nodes that queue their buffers in turn share frames. One that has fallen more than a queue
  // behind, or is left alone, moves up, or the controls would not take effect for it.
  const uint64_t lag = receivers_.size() > 1 ? VIDEO_MAX_FRAME : 0;
  position = std::max(position, begun_ - std::min(begun_, lag));
  if (position++ == begun_) BeginFrame();
}

}  // namespace v4l2emu::video
