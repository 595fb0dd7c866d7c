#include "emulator/streaming/inline_engine.h"

#include <algorithm>
#include <chrono>

#include "emulator/streaming/port.h"

namespace v4l2emu::streaming {

InlineEngine::InlineEngine(Context& context, size_t entity)
    : Engine(context, entity),
      cadence_(host::Time()),
      lockstep_(context, spec().nodes, [this] { Pump(); }) {}

void InlineEngine::FollowSource() {
  leader_ = nullptr;
  std::shared_ptr<FrameClock> clock;
  for (const auto& [entity, stream] : streams()) {
    const Port& port = stream->port();
    if (leader_ != nullptr || port.spec().passive || !port.queue().running()) continue;
    for (const size_t source : stream->claimed().sources) {
      if (leader_ != nullptr || context().hardware.subdevs[source] == nullptr) continue;
      leader_ = stream;
      clock = FrameClock::Of(context(), source);
    }
  }
  if (clock == clock_) return;
  if (clock_ != nullptr) clock_->Remove(*this);
  clock_ = std::move(clock);
  if (clock_ == nullptr) return;
  clock_->Add(*this);
  position_ = 0;
  cadence_ = Cadence(std::max(cadence_.time(), context().scheduler.Now()));
  ResetParameters();
}

void InlineEngine::Pump() {
  FollowSource();
  if (clock_ != nullptr && context().unpaced && !working()) StepUnpaced();
}

void InlineEngine::Left(EngineStream& stream) {
  lockstep_.Stopped(stream.port());
  FollowSource();
  retry_ = context().scheduler.Soon([this] { Finished(); });
}

void InlineEngine::Finished() {
  if (clock_ == nullptr) return Rest();
  clock_->Resume();
  Pump();
}

void InlineEngine::StepUnpaced() {
  const auto ready = [this] {
    const auto flows = [](const auto& entry) {
      return !entry.second->port().spec().passive && entry.second->Flowing();
    };
    return lockstep_.Ready() && std::ranges::any_of(streams(), flows);
  };
  if (!ready()) return;
  for (const auto& [entity, stream] : streams()) stream->Announce();
  if (!ready()) return;
  if (clock_->HasSignal()) {
    clock_->Reach(position_);
    LatchParameters(static_cast<uint32_t>(position_ - 1));
    Receive(cadence_.Advance(clock_->Interval()));
  }
  // Without a signal, or with every buffer spared by a fault, nothing else would call again.
  if (working()) return;
  host::Scheduler& scheduler = context().scheduler;
  retry_ = scheduler.At(scheduler.Now() + std::chrono::milliseconds(2), [this] { Pump(); });
}

void InlineEngine::Expect() {
  for (const auto& [entity, stream] : streams()) stream->Announce();
  LatchParameters(static_cast<uint32_t>(clock_->begun()));
}

void InlineEngine::LatchParameters(uint32_t sequence) {
  EngineStream* stream = StreamOf(spec().parameters);
  if (stream == nullptr || !stream->HasBuffer()) return;
  const auto frame = stream->NextFrame(stream->port().EarliestFrame(), sequence);
  if (frame) stream->Finish(*frame, LoadParameters(*frame->buffer));
}

void InlineEngine::Receive(host::Time end_of_frame) {
  const uint64_t frames = context().unpaced ? position_ : clock_->begun();
  Submit(NewFrame(static_cast<uint32_t>(frames - 1), clock_->source()->Readings()), end_of_frame);
}

}  // namespace v4l2emu::streaming
