#include "emulator/video/stream.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/abi/timings.h"
#include "emulator/subdev/analog_input.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {

void Stream::Connect(Pipeline pipeline) {
  // The new claim is made first, so that what stays in the pipeline never stops.
  claim_ = std::make_unique<Claim>(node_.shared(), std::move(pipeline));
}

bool Stream::Flowing() const { return node_.queue().running() && !node_.stalled_; }

void Stream::Announce() {
  if (!Flowing() || announced_ > node_.frames_) return;
  announced_ = node_.frames_ + 1;
  if (node_.frame_hook_) node_.frame_hook_(node_.frames_);
}

void Stream::RunUnpaced(const std::function<bool()>& ready, const std::function<bool()>& frame) {
  constexpr int kFramesAtOnce = 256;
  constexpr auto kPause = std::chrono::milliseconds(20);
  for (int i = 0; ready(); ++i) {
    Announce();
    if (!ready()) return;
    if (i == kFramesAtOnce || !frame()) {
      host::Scheduler& scheduler = node_.shared().scheduler;
      retry_ = scheduler.At(scheduler.Now() + kPause, [this] { Pump(); });
      return;
    }
  }
}

// So it is in the 525-line standards.
bool Stream::BottomFieldFirst() const {
  if (claim_ == nullptr || claim_->pipeline().sources.empty()) return false;
  subdev::Subdev* source = node_.shared().subdevs[claim_->pipeline().sources.front()];
  return source != nullptr && source->analog() != nullptr &&
         abi::Is525(source->analog()->standard());
}

Stamp Stream::NextStamp(host::Time end_of_frame) {
  if (std::exchange(node_.wrap_sequence_, false)) sequence_ = UINT32_MAX - 3;
  Stamp stamp = {sequence_, end_of_frame, node_.config().format().field};
  // Alternate fields come in buffers of their own, and the two of a frame share its number.
  const bool alternates = stamp.field == V4L2_FIELD_ALTERNATE;
  const bool first_field = alternates && node_.frames_ % 2 == 0;
  if (alternates)
    stamp.field = first_field != BottomFieldFirst() ? V4L2_FIELD_TOP : V4L2_FIELD_BOTTOM;
  if (!first_field) ++sequence_;
  return stamp;
}

bool Stream::DropsFrame() {
  Faults& faults = node_.faults_;
  if (faults.drop != 0) {
    --faults.drop;
    return true;
  }
  drop_credit_ += std::min(faults.drop_percent, 100U);
  return std::exchange(drop_credit_, drop_credit_ % 100) >= 100;
}

std::optional<Stream::Frame> Stream::NextFrame(host::Time end_of_frame) {
  Announce();
  if (!Flowing()) return std::nullopt;
  Frame frame = {node_.frames_, NextStamp(end_of_frame)};
  ++node_.frames_;
  node_.last_frame_ = end_of_frame;
  if (DropsFrame() || !node_.queue().HasWork()) {
    ++node_.dropped_;
    return std::nullopt;
  }
  Faults& faults = node_.faults_;
  frame.stamp.corrupt = faults.corrupt != 0;
  if (frame.stamp.corrupt) --faults.corrupt;
  frame.buffer = &node_.queue().Take();
  return frame;
}

void Stream::Finish(Frame frame, const absl::Status& transfer) {
  if (!transfer.ok()) {
    frame.stamp.corrupt = true;
    // The next frame will most likely fail in the same way.
    const bool again = std::exchange(complained_, true);
    node_.Log(again ? host::Log::Level::kDetail : host::Log::Level::kNotice,
              absl::StrCat("buffer ", frame.buffer->index,
                           " has V4L2_BUF_FLAG_ERROR: ", transfer.message()));
  }
  frame.stamp.time += node_.timestamp_offset_;
  node_.queue().Finish(*frame.buffer, frame.stamp);
}

}  // namespace v4l2emu::video
