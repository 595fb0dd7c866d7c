// An engine that sits behind a sensor, and sees each of its frames pass.
#pragma once

#include <cstdint>
#include <memory>

#include "emulator/streaming/engine.h"
#include "emulator/streaming/frame_clock.h"
#include "emulator/streaming/lockstep.h"
#include "emulator/streaming/pacer.h"

namespace v4l2emu::streaming {

// It runs while any picture node does. A frame takes the oldest parameter buffer as it begins, and
// returns that at once with its own number, which is also that of its FRAME_SYNC.
class InlineEngine final : public Engine, private FrameClock::Receiver {
 public:
  InlineEngine(Context& context, size_t entity);

  void Queued(EngineStream& stream) override { lockstep_.Queued(stream.port()); }
  void Pump() override;

 private:
  void Left(EngineStream& stream) override;
  void Finished() override;

  const pipeline::Pipeline& pipeline() const override { return leader_->claimed(); }
  bool Busy() const override { return working(); }
  bool Starved() const override { return false; }
  void Expect() override;
  void Receive(host::Time end_of_frame) override;

  void FollowSource();
  void LatchParameters(uint32_t sequence);
  void StepUnpaced();

  EngineStream* leader_ = nullptr;  // A picture node that runs. The rest is set while there is one.
  std::shared_ptr<FrameClock> clock_;
  uint64_t position_ = 0;  // Unpaced, among the clock's frames.
  Cadence cadence_;        // The ideal times of unpaced frames.
  Lockstep lockstep_;
  std::unique_ptr<host::Pending> retry_;
};

}  // namespace v4l2emu::streaming
