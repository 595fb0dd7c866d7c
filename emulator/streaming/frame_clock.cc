#include "emulator/streaming/frame_clock.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/streaming/port.h"

namespace v4l2emu::streaming {

std::shared_ptr<FrameClock> FrameClock::Of(Context& context, size_t entity) {
  std::shared_ptr<FrameClock> clock = context.clocks[entity].lock();
  if (!clock) context.clocks[entity] = clock = std::make_shared<FrameClock>(context, entity);
  return clock;
}

FrameClock::FrameClock(const Context& context, size_t entity)
    : context_(context),
      entity_(entity),
      source_(context.hardware.subdevs[entity] != nullptr
                  ? context.hardware.subdevs[entity]->source()
                  : nullptr) {
  if (source_ == nullptr || context.unpaced) return;
  pacer_.emplace(
      context.scheduler, [this] { return Busy(); },
      [this](host::Time time) {
        if (signal_ && HasSignal()) EndFrame(time);
        StartPacedFrame();
      });
  // The first receiver has yet to be added.
  start_ = context.scheduler.Soon([this] { StartPacedFrame(); });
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
  if (source_ == nullptr) context_.ports[entity_]->Pump();
}

Fraction FrameClock::Interval() const {
  const Fraction frame = source_->FrameInterval();
  const bool alternates = std::ranges::any_of(
      context_.hardware.subdevs[entity_]->active().streams,
      [](const auto& stream) { return stream.second.format.field == V4L2_FIELD_ALTERNATE; });
  return alternates ? Fraction::Reduced(frame.numerator, uint64_t{2} * frame.denominator) : frame;
}

bool FrameClock::HasSignal() {
  const Result signal = source_->CheckSignal();
  if (std::exchange(signal_, signal.ok()) && !signal.ok()) {
    context_.log.Write(host::Log::Level::kNotice,
                       absl::StrCat("\"", context_.hardware.entity(entity_).name,
                                    "\" sends no frames: ", signal.reason()));
  }
  return signal_;
}

void FrameClock::BeginFrame() {
  if (source_ != nullptr) source_->BeginFrame(begun_);
  std::set<size_t> entities = {entity_};
  for (const Receiver* receiver : receivers_) {
    for (const pipeline::StreamRef& stream : receiver->pipeline().streams) {
      // Another source has a clock of its own.
      subdev::Subdev* subdev = context_.hardware.subdevs[stream.entity];
      if (subdev != nullptr && subdev->source() == nullptr) entities.insert(stream.entity);
    }
    context_.ports[receiver->pipeline().node]->FrameStarted(static_cast<uint32_t>(begun_));
  }
  for (const size_t entity : entities) {
    subdev::Subdev* subdev = context_.hardware.subdevs[entity];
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

}  // namespace v4l2emu::streaming
