// Shows an output node's buffers, and passes them on to the capture nodes behind it.
#pragma once

#include <memory>
#include <optional>

#include "emulator/streaming/frame_clock.h"
#include "emulator/streaming/pacer.h"
#include "emulator/streaming/stream.h"
#include "emulator/streaming/transfer.h"

namespace v4l2emu::streaming {

class OutputStream : public Stream {
 public:
  explicit OutputStream(Port& port);

  void Pump() override;

 private:
  bool Busy() const { return work_ != nullptr || clock_->Busy(); }
  void Send(host::Time end_of_frame);
  void Show(const Frame& frame);

  std::shared_ptr<FrameClock> clock_;
  Cadence cadence_;  // The ideal times of unpaced frames.
  std::optional<Pacer> pacer_;
  Scratch scratch_;
  absl::StatusOr<std::shared_ptr<const pixels::StoredFrame>> fetched_;
  std::unique_ptr<host::Pending> work_;
};

}  // namespace v4l2emu::streaming
