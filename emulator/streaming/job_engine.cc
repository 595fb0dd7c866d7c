#include "emulator/streaming/job_engine.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "emulator/streaming/port.h"

namespace v4l2emu::streaming {

bool JobEngine::MayRun() const {
  return std::ranges::all_of(spec().nodes, [this](size_t node) {
    const bool linked = !pipeline::Remotes(context().hardware, {node, 0}).empty();
    const bool needed = node == spec().input || (spec().starts_together && linked);
    return !needed || StreamOf(node) != nullptr;
  });
}

bool JobEngine::HasJob() const {
  return running_ && StreamOf(spec().input)->HasBuffer() &&
         std::ranges::all_of(spec().required, [this](size_t node) {
           return StreamOf(node) == nullptr || StreamOf(node)->HasBuffer();
         });
}

void JobEngine::Pump() {
  if (!std::exchange(running_, MayRun()) && running_) {
    sequence_ = spec().first_sequence;
    ResetParameters();
  }
  // A fault can spare the input's buffer any number of times.
  for (int turn = 0; turn <= VIDEO_MAX_FRAME; ++turn) {
    if (!HasJob()) return;
    for (const auto& [entity, stream] : streams()) stream->Announce();
    if (HasJob()) StartJob();
  }
  host::Scheduler& scheduler = context().scheduler;
  retry_ = scheduler.At(scheduler.Now() + std::chrono::milliseconds(2), [this] { Pump(); });
}

void JobEngine::StartJob() {
  const uint32_t sequence = sequence_++;
  const host::Time now = context().scheduler.Now();
  EngineStream& input = *StreamOf(spec().input);
  const std::optional<EngineStream::Frame> raw = input.NextFrame(now, sequence);
  if (!raw) return;

  EngineStream* parameters = StreamOf(spec().parameters);
  std::optional<EngineStream::Frame> latched;
  if (parameters != nullptr && parameters->HasBuffer())
    latched = parameters->NextFrame(now, sequence);
  const absl::Status status = latched ? LoadParameters(*latched->buffer) : absl::OkStatus();

  std::unique_ptr<FrameWork> frame = NewFrame(sequence, {});
  frame->Read(input, *raw);
  if (latched) frame->Hold(*parameters, *latched, status);
  Submit(std::move(frame), now);
}

void JobEngine::Left(EngineStream& /*stream*/) {
  running_ = running_ && MayRun();
  retry_ = context().scheduler.Soon([this] {
    Finished();
    Pump();
  });
}

void JobEngine::Finished() {
  if (!running_) Rest();
}

}  // namespace v4l2emu::streaming
