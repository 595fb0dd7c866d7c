#include "emulator/streaming/capture_stream.h"

#include <algorithm>
#include <utility>

#include "emulator/streaming/pictures.h"
#include "emulator/streaming/port.h"

namespace v4l2emu::streaming {

CaptureStream::CaptureStream(Port& port) : Stream(port), cadence_(port.EarliestFrame()) {}

CaptureStream::~CaptureStream() {
  // The newest first, so that no worker starts a frame while an older one is waited for.
  while (!jobs_.empty()) jobs_.pop_back();
  if (leader_ != nullptr) leader_->Remove(*this);
}

void CaptureStream::Connect(pipeline::Pipeline pipeline) {
  std::map<size_t, Feed> feeds;
  for (const size_t source : pipeline.sources) {
    const auto found = feeds_.find(source);
    feeds[source] =
        found != feeds_.end() ? found->second : Feed{FrameClock::Of(port().context(), source)};
  }
  FrameClock* leader = feeds.empty() ? nullptr : feeds.at(pipeline.sources.front()).clock.get();
  Stream::Connect(std::move(pipeline));
  if (leader != leader_) {
    if (leader_ != nullptr) leader_->Remove(*this);
    if (leader != nullptr) leader->Add(*this);
  }
  leader_ = leader;
  feeds_ = std::move(feeds);
}

bool CaptureStream::Starved() const { return !Flowing() || !port().queue().HasWork(); }

void CaptureStream::Pump() {
  if (leader_ == nullptr || !port().context().unpaced) return;
  if (leader_->source() == nullptr) return leader_->Resume();
  RunUnpaced([this] { return !Starved(); },
             [this] {
               if (!leader_->HasSignal()) return false;
               leader_->Reach(feeds_.at(claimed().sources.front()).position);
               Receive(cadence_.Advance(leader_->Interval()));
               return true;
             });
}

bool CaptureStream::TakesFieldsInPairs() const {
  if (!port().spec().weaves) return false;
  const abi::Format* pad = LinkedFormat(port().context().hardware, port().entity());
  const uint32_t field = port().config().format().field;
  return pad != nullptr && pad->field == V4L2_FIELD_ALTERNATE && field != V4L2_FIELD_NONE &&
         field != V4L2_FIELD_ALTERNATE;
}

void CaptureStream::Receive(host::Time end_of_frame) {
  const Context& context = port().context();
  for (auto& [entity, feed] : feeds_) {
    const bool follows = feed.clock.get() != leader_ && feed.clock->source() != nullptr;
    if (context.unpaced && follows) feed.clock->Reach(feed.position);
  }
  if (TakesFieldsInPairs() && !std::exchange(first_field_, !first_field_)) return;
  const std::optional<Frame> frame = NextFrame(end_of_frame);
  if (!frame) return;

  // Unpaced nodes go at their own speeds, so each sees a moving scene from its start.
  const std::optional<uint64_t> scene_frame =
      context.unpaced ? std::optional(frame->number) : std::nullopt;
  const pipeline::Selections selections = port().config().selections();
  Describer describer(context, scene_frame);
  const Arriving arriving = DescribeCapture(port(), selections.crop(), describer);
  port().set_shown(DescribeBuffer(arriving, selections.compose()));
  jobs_.push_back({*frame, arriving.picture, arriving.format, selections.compose(),
                   selections.padded(), pixels::BytesUsed()});
  StartJobs();
}

// A worker that ends a frame finds the next one waiting, and need not sleep until this thread has
// heard of it.
void CaptureStream::StartJobs() {
  constexpr size_t kJobsAtOnce = 4;
  for (size_t i = 0; i < std::min(jobs_.size(), kJobsAtOnce); ++i) {
    Job& job = jobs_[i];
    if (job.work != nullptr) continue;
    job.work = port().context().scheduler.Work([this, &job] { Draw(job); },
                                               [this, &job] {
                                                 job.finished = true;
                                                 FinishJobs();
                                               });
  }
}

void CaptureStream::Draw(Job& job) {
  job.result = WithinMemory([&] {
    std::unique_ptr<Painter> painter = painters_.Take();
    auto used =
        painter->Paint(*job.picture, job.format, job.compose, job.padded, *job.frame.buffer);
    painters_.Return(std::move(painter));
    return used;
  });
}

void CaptureStream::FinishJobs() {
  for (; !jobs_.empty() && jobs_.front().finished; jobs_.pop_front()) {
    const Job& job = jobs_.front();
    SetBytesUsed(job.result, *job.frame.buffer);
    Finish(job.frame, job.result.status());
  }
  StartJobs();
  if (leader_ != nullptr) leader_->Resume();
}

}  // namespace v4l2emu::streaming
