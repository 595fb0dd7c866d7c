#include "emulator/video/capture_stream.h"

#include <algorithm>
#include <utility>

#include "emulator/video/describe.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {

CaptureStream::CaptureStream(Node& node) : Stream(node), cadence_(node.EarliestFrame()) {}

CaptureStream::~CaptureStream() {
  // The newest first, so that no worker starts a frame while an older one is waited for.
  while (!jobs_.empty()) jobs_.pop_back();
  if (leader_ != nullptr) leader_->Remove(*this);
}

void CaptureStream::Connect(Pipeline pipeline) {
  std::map<size_t, Feed> feeds;
  for (const size_t source : pipeline.sources) {
    const auto found = feeds_.find(source);
    feeds[source] =
        found != feeds_.end() ? found->second : Feed{FrameClock::Of(node().shared(), source)};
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

bool CaptureStream::Starved() const { return !Flowing() || !node().queue().HasWork(); }

void CaptureStream::Pump() {
  if (leader_ == nullptr || !node().shared().unpaced) return;
  if (leader_->source() == nullptr) return leader_->Resume();
  RunUnpaced([this] { return !Starved(); },
             [this] {
               if (!leader_->HasSignal()) return false;
               leader_->Reach(feeds_.at(claimed().sources.front()).position);
               Receive(cadence_.Advance(leader_->Interval()));
               return true;
             });
}

void CaptureStream::Receive(host::Time end_of_frame) {
  const Shared& shared = node().shared();
  for (auto& [entity, feed] : feeds_) {
    const bool follows = feed.clock.get() != leader_ && feed.clock->source() != nullptr;
    if (shared.unpaced && follows) feed.clock->Reach(feed.position);
  }
  const std::optional<Frame> frame = NextFrame(end_of_frame);
  if (!frame) return;

  // Unpaced nodes go at their own speeds, so each sees a moving scene from its start.
  const std::optional<uint64_t> scene_frame =
      shared.unpaced ? std::optional(frame->number) : std::nullopt;
  const Selections selections = node().config().selections();
  const Arriving arriving = DescribeCapture(node(), selections.crop(), scene_frame);
  node().set_shown(DescribeBuffer(arriving, selections.compose()));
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
    job.work = node().shared().scheduler.Work([this, &job] { Draw(job); },
                                              [this, &job] {
                                                job.finished = true;
                                                FinishJobs();
                                              });
  }
}

void CaptureStream::Draw(Job& job) {
  std::unique_ptr<Painter> painter = painters_.Take();
  job.result = painter->Paint(*job.picture, job.format, job.compose, job.padded, *job.frame.buffer);
  painters_.Return(std::move(painter));
}

void CaptureStream::FinishJobs() {
  for (; !jobs_.empty() && jobs_.front().finished; jobs_.pop_front()) {
    const Job& job = jobs_.front();
    std::vector<Plane>& planes = job.frame.buffer->planes;
    for (size_t i = 0; i < planes.size(); ++i) {
      planes[i].view.bytesused = job.result.ok() ? (*job.result)[i] : 0;
    }
    Finish(job.frame, job.result.status());
  }
  StartJobs();
  if (leader_ != nullptr) leader_->Resume();
}

}  // namespace v4l2emu::video
