#include "emulator/streaming/output_stream.h"

#include <utility>

#include "emulator/streaming/pictures.h"
#include "emulator/streaming/port.h"

namespace v4l2emu::streaming {

OutputStream::OutputStream(Port& port)
    : Stream(port),
      clock_(FrameClock::Of(port.context(), port.entity())),
      cadence_(port.EarliestFrame()) {
  if (port.context().unpaced) return;
  pacer_.emplace(
      port.context().scheduler, [this] { return Busy(); },
      [this](host::Time time) {
        Send(time);
        pacer_.value().Schedule(this->port().config().Interval());
      });
  pacer_->Schedule(port.config().Interval());
}

void OutputStream::Pump() {
  if (pacer_) return pacer_->Resume();
  // Unpaced, no frame is lost: it waits until each capture node behind this one has a buffer.
  RunUnpaced(
      [this] { return !work_ && Flowing() && port().queue().HasWork() && !clock_->Starved(); },
      [this] {
        Send(cadence_.Advance(port().config().Interval()));
        return true;
      });
}

void OutputStream::Send(host::Time end_of_frame) {
  const std::optional<Frame> next = NextFrame(end_of_frame);
  if (!next) return;
  Frame frame = *next;
  frame.stamp.field = frame.buffer->stamp.field;
  clock_->BeginFrame();
  work_ = port().context().scheduler.Work(
      [this, buffer = frame.buffer, format = port().config().format()] {
        fetched_ = WithinMemory([&] { return Fetch(*buffer, format, scratch_); });
      },
      [this, frame] { Show(frame); });
}

void OutputStream::Show(const Frame& frame) {
  if (fetched_.ok()) {
    port().set_shown(DescribeOutput(port(), *fetched_));
    clock_->EndFrame(frame.stamp.time);
  }
  Finish(frame, fetched_.status());
  work_.reset();
  Pump();
}

}  // namespace v4l2emu::streaming
