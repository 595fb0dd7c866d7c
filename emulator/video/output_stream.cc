#include "emulator/video/output_stream.h"

#include <utility>

#include "emulator/video/describe.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {

OutputStream::OutputStream(Node& node)
    : Stream(node),
      clock_(FrameClock::Of(node.shared(), node.entity())),
      cadence_(node.EarliestFrame()) {
  if (node.shared().unpaced) return;
  pacer_.emplace(
      node.shared().scheduler, [this] { return Busy(); },
      [this](host::Time time) {
        Send(time);
        pacer_.value().Schedule(this->node().config().Interval());
      });
  pacer_->Schedule(node.config().Interval());
}

void OutputStream::Pump() {
  if (pacer_) return pacer_->Resume();
  // Unpaced, no frame is lost: it waits until each capture node behind this one has a buffer.
  RunUnpaced(
      [this] { return !work_ && Flowing() && node().queue().HasWork() && !clock_->Starved(); },
      [this] {
        Send(cadence_.Advance(node().config().Interval()));
        return true;
      });
}

void OutputStream::Send(host::Time end_of_frame) {
  const std::optional<Frame> next = NextFrame(end_of_frame);
  if (!next) return;
  Frame frame = *next;
  frame.stamp.field = frame.buffer->stamp.field;
  clock_->BeginFrame();
  work_ = node().shared().scheduler.Work(
      [this, buffer = frame.buffer, format = node().config().format()] {
        fetched_ = Fetch(*buffer, format, scratch_);
      },
      [this, frame] { Show(frame); });
}

void OutputStream::Show(Frame frame) {
  if (fetched_.ok()) {
    node().set_shown(DescribeOutput(node(), *fetched_));
    clock_->EndFrame(frame.stamp.time);
  }
  Finish(frame, fetched_.status());
  work_.reset();
  Pump();
}

}  // namespace v4l2emu::video
