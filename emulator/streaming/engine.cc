#include "emulator/streaming/engine.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/isp/summary.h"
#include "emulator/streaming/inline_engine.h"
#include "emulator/streaming/job_engine.h"
#include "emulator/streaming/port.h"

namespace v4l2emu::streaming {

Engine& Engine::Of(Context& context, size_t entity) {
  std::shared_ptr<Engine>& engine = context.engines[entity];
  if (engine != nullptr) return *engine;
  if (context.hardware.entity(entity).engine.value().jobs) {
    engine = std::make_shared<JobEngine>(context, entity);
  } else {
    engine = std::make_shared<InlineEngine>(context, entity);
  }
  return *engine;
}

Engine::Engine(Context& context, size_t entity)
    : context_(context), entity_(entity), spec_(context.hardware.entity(entity).engine.value()) {}

void Engine::Join(EngineStream& stream) { streams_[stream.port().entity()] = &stream; }

void Engine::Leave(EngineStream& stream) {
  // The other nodes still get their buffers, since drawing a frame again gives the same bytes.
  work_.reset();
  for (const std::unique_ptr<FrameWork>& frame : frames_) frame->Forget(stream);
  std::erase_if(frames_, [](const std::unique_ptr<FrameWork>& frame) { return frame->empty(); });
  streams_.erase(stream.port().entity());
  StartWork();
  Left(stream);
}

EngineStream* Engine::StreamOf(std::optional<size_t> node) const {
  const auto found = node ? streams_.find(*node) : streams_.end();
  return found != streams_.end() ? found->second : nullptr;
}

const isp::ParameterLayout* Engine::ParameterLayout() const {
  if (!spec_.parameters) return nullptr;
  return isp::FindParameterLayout(
      context_.hardware.nodes[*spec_.parameters]->format().pixel->fourcc);
}

void Engine::ResetParameters() {
  layout_ = ParameterLayout();
  if (layout_ != nullptr)
    decoder_ = layout_->new_decoder(context_.hardware.graph.board().device.hw_revision);
}

absl::Status Engine::LoadParameters(const buffers::Buffer& buffer) {
  if (layout_ != ParameterLayout()) ResetParameters();
  const Result result = decoder_->Apply(buffer.parameters);
  return result.ok() ? absl::OkStatus() : absl::InvalidArgumentError(result.reason());
}

std::unique_ptr<FrameWork> Engine::NewFrame(uint32_t sequence, std::vector<host::Reading> sensor) {
  isp::Settings settings = decoder_ != nullptr ? decoder_->settings() : isp::Settings();
  auto record = std::make_shared<host::FrameRecord>(
      host::FrameRecord{context_.hardware.entity(entity_).name, sequence, std::move(sensor)});
  if (spec_.isp) {
    for (isp::BlockSummary& block : isp::Summarize(settings))
      record->blocks.push_back({std::move(block.name), std::move(block.values)});
    for (const std::string_view block : settings.unmodelled) {
      if (!named_blocks_.insert(block).second) continue;
      context_.log.Write(
          host::Log::Level::kNotice,
          absl::StrCat("\"", context_.hardware.entity(*spec_.isp).name, "\": ", std::string(block),
                       " is enabled but not modelled, so it does nothing"));
    }
  }
  last_frame_ = record;
  return std::make_unique<FrameWork>(context_, spec_.isp, std::move(settings), std::move(record));
}

void Engine::Submit(std::unique_ptr<FrameWork> frame, host::Time time) {
  for (const auto& [entity, stream] : streams_) {
    if (stream->port().spec().output) continue;
    if (const auto taken = stream->NextFrame(time, frame->sequence())) frame->Fill(*stream, *taken);
  }
  if (frame->empty()) return;
  frames_.push_back(std::move(frame));
  StartWork();
}

void Engine::StartWork() {
  if (work_ != nullptr || frames_.empty()) return;
  if (processor_ == nullptr) processor_ = std::make_unique<isp::Processor>();
  work_ = context_.scheduler.Work(
      [&frame = *frames_.front(), &processor = *processor_] { frame.Draw(processor); },
      [this] {
        frames_.front()->Finish();
        frames_.pop_front();
        work_.reset();
        StartWork();
        Finished();
      });
}

void Engine::Rest() {
  if (!working()) processor_.reset();
}

}  // namespace v4l2emu::streaming
