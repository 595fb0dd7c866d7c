#include "emulator/streaming/stream.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/abi/timings.h"
#include "emulator/streaming/port.h"
#include "emulator/subdev/analog_input.h"

namespace v4l2emu::streaming {

void Stream::Connect(pipeline::Pipeline pipeline) {
  // The new claim is made first, so that what stays in the pipeline never stops.
  claim_ = std::make_unique<pipeline::Claim>(port_.context().hardware, std::move(pipeline));
}

bool Stream::Flowing() const { return port_.queue().running() && !port_.stalled_; }

void Stream::Announce() {
  if (!Flowing() || announced_ > port_.frames_) return;
  announced_ = port_.frames_ + 1;
  if (port_.frame_hook_) port_.frame_hook_(port_.frames_);
}

void Stream::RunUnpaced(const std::function<bool()>& ready, const std::function<bool()>& frame) {
  constexpr int kFramesAtOnce = 256;
  constexpr auto kPause = std::chrono::milliseconds(20);
  for (int i = 0; ready(); ++i) {
    Announce();
    if (!ready()) return;
    if (i == kFramesAtOnce || !frame()) {
      host::Scheduler& scheduler = port_.context().scheduler;
      retry_ = scheduler.At(scheduler.Now() + kPause, [this] { Pump(); });
      return;
    }
  }
}

// So it is in the 525-line standards.
bool Stream::BottomFieldFirst() const {
  if (claim_ == nullptr || claim_->pipeline().sources.empty()) return false;
  subdev::Subdev* source = port_.context().hardware.subdevs[claim_->pipeline().sources.front()];
  return source != nullptr && source->analog() != nullptr &&
         abi::Is525(source->analog()->standard());
}

buffers::Stamp Stream::NextStamp(host::Time end_of_frame) {
  if (std::exchange(port_.wrap_sequence_, false)) sequence_offset_ = UINT32_MAX - 3 - sequence_;
  buffers::Stamp stamp = {sequence_ + sequence_offset_, end_of_frame,
                          port_.config().format().field};
  // Alternate fields come in buffers of their own, and the two of a frame share its number.
  const bool alternates = stamp.field == V4L2_FIELD_ALTERNATE;
  const bool first_field = alternates && port_.frames_ % 2 == 0;
  if (alternates)
    stamp.field = first_field != BottomFieldFirst() ? V4L2_FIELD_TOP : V4L2_FIELD_BOTTOM;
  if (!first_field) ++sequence_;
  return stamp;
}

bool Stream::DropsFrame() {
  Faults& faults = port_.faults_;
  if (faults.drop != 0) {
    --faults.drop;
    return true;
  }
  drop_credit_ += std::min(faults.drop_percent, 100U);
  return std::exchange(drop_credit_, drop_credit_ % 100) >= 100;
}

std::optional<Stream::Frame> Stream::NextFrame(host::Time end_of_frame,
                                               std::optional<uint32_t> sequence) {
  Announce();
  if (!Flowing()) return std::nullopt;
  sequence_ = sequence.value_or(sequence_);
  Frame frame = {port_.frames_, NextStamp(end_of_frame)};
  ++port_.frames_;
  port_.last_frame_ = end_of_frame;
  if (DropsFrame() || !port_.queue().HasWork()) {
    ++port_.dropped_;
    return std::nullopt;
  }
  Faults& faults = port_.faults_;
  frame.stamp.corrupt = faults.corrupt != 0;
  if (frame.stamp.corrupt) --faults.corrupt;
  frame.buffer = &port_.queue().Take();
  return frame;
}

void Stream::Finish(Frame frame, const absl::Status& transfer) {
  if (!transfer.ok()) {
    frame.stamp.corrupt = true;
    // The next frame will most likely fail in the same way.
    const bool again = std::exchange(complained_, true);
    port_.Log(again ? host::Log::Level::kDetail : host::Log::Level::kNotice,
              absl::StrCat("buffer ", frame.buffer->index,
                           " has V4L2_BUF_FLAG_ERROR: ", transfer.message()));
  }
  frame.stamp.time += port_.timestamp_offset_;
  port_.queue().Finish(*frame.buffer, frame.stamp);
}

}  // namespace v4l2emu::streaming
