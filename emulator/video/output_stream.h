// Shows an output node's buffers, and passes them on to the capture nodes behind it.
#pragma once

#include <memory>
#include <optional>

#include "emulator/video/frame_clock.h"
#include "emulator/video/pacer.h"
#include "emulator/video/stream.h"
#include "emulator/video/transfer.h"

namespace v4l2emu::video {

class OutputStream : public Stream {
 public:
  explicit OutputStream(Node& node);

  void Pump() override;

 private:
  bool Busy() const { return work_ != nullptr || clock_->Busy(); }
  void Send(host::Time end_of_frame);
  void Show(Frame frame);

  std::shared_ptr<FrameClock> clock_;
  Cadence cadence_;  // The ideal times of unpaced frames.
  std::optional<Pacer> pacer_;
  Scratch scratch_;
  absl::StatusOr<std::shared_ptr<const pixels::StoredFrame>> fetched_;
  std::unique_ptr<host::Pending> work_;
};

}  // namespace v4l2emu::video
