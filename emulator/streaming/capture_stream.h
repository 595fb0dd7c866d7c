// Fills a capture node's buffers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>

#include "emulator/streaming/frame_clock.h"
#include "emulator/streaming/pacer.h"
#include "emulator/streaming/stream.h"
#include "emulator/streaming/transfer.h"

namespace v4l2emu::streaming {

// A frame is described the moment that it ends, so its pixels do not depend on when a worker gets
// to draw it.
class CaptureStream : public Stream, private FrameClock::Receiver {
 public:
  explicit CaptureStream(Port& port);
  ~CaptureStream() override;

  void Connect(pipeline::Pipeline pipeline) override;
  void Pump() override;

 private:
  struct Feed {
    std::shared_ptr<FrameClock> clock;
    uint64_t position = 0;
  };

  struct Job {
    Frame frame;
    std::shared_ptr<const pixels::Picture> picture;
    buffers::Format format;
    Rect compose;
    Rect padded;
    absl::StatusOr<pixels::BytesUsed> result;
    bool finished = false;
    std::unique_ptr<host::Pending> work;  // Last, since it waits for the worker that uses the rest.
  };

  const pipeline::Pipeline& pipeline() const override { return claimed(); }
  bool Busy() const override { return !jobs_.empty(); }
  bool Starved() const override;
  void Expect() override { Announce(); }
  void Receive(host::Time end_of_frame) override;

  bool TakesFieldsInPairs() const;
  void StartJobs();
  void Draw(Job& job);
  void FinishJobs();

  std::map<size_t, Feed> feeds_;  // By source.
  bool first_field_ = false;      // Of a pair, has come.
  FrameClock* leader_ = nullptr;  // Null once a dynamic link has cut off every source.
  Cadence cadence_;               // The ideal times of unpaced frames.
  Painters painters_;
  std::deque<Job> jobs_;
};

}  // namespace v4l2emu::streaming
