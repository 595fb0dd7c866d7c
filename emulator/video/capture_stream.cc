#include "emulator/video/capture_stream.h"

#include <algorithm>
#include <utility>

#include "emulator/video/describe.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {

CaptureStream::CaptureStream(Node& node) : Stream(node), cadence_(node.EarliestFrame()) {}

CaptureStream::~CaptureStream() {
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
  node().set_shown(arriving.picture);
  jobs_.push_back({*frame, arriving.picture, arriving.format, selections.compose(),
                   selections.padded(), pixels::BytesUsed()});
  StartJobs();
}

void CaptureStream::StartJobs() {
  for (Lane& lane : lanes_) {
    const auto next = std::ranges::find(jobs_, false, &Job::started);
    if (lane.work != nullptr || next == jobs_.end()) continue;
    Job& job = *next;
    job.started = true;
    lane.work = node().shared().scheduler.Work(
        [&job, &lane] {
          job.result = lane.painter.Paint(*job.picture, job.format, job.compose, job.padded,
                                          *job.frame.buffer);
        },
        [this, &job, &lane] {
          // This callback lives in the handle.
          const std::unique_ptr<host::Pending> work = std::move(lane.work);
          job.finished = true;
          StartJobs();
          FinishJobs();
        });
  }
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
  if (leader_ != nullptr) leader_->Resume();
}

}  // namespace v4l2emu::video
