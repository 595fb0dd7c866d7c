// Hands the frames of one sensor, bridge or output node to the capture nodes that receive them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/pipeline/pipeline.h"
#include "emulator/streaming/context.h"
#include "emulator/streaming/pacer.h"

namespace v4l2emu::streaming {

// A paced sensor or bridge runs on a timer. An unpaced one makes a frame when a node calls Reach,
// and an output node calls BeginFrame and EndFrame itself.
class FrameClock {
 public:
  class Receiver {
   public:
    virtual ~Receiver() = default;
    virtual const pipeline::Pipeline& pipeline() const = 0;
    // Whether it is still drawing an earlier frame.
    virtual bool Busy() const = 0;
    // Whether a frame would now be lost for want of a buffer.
    virtual bool Starved() const = 0;
    // Comes before each paced frame begins.
    virtual void Expect() = 0;
    virtual void Receive(host::Time end_of_frame) = 0;
  };

  // The entity's clock, which runs for as long as anything holds it.
  static std::shared_ptr<FrameClock> Of(Context& context, size_t entity);
  FrameClock(const Context& context, size_t entity);

  void Add(Receiver& receiver) { receivers_.push_back(&receiver); }
  void Remove(Receiver& receiver);
  bool Busy() const;
  bool Starved() const;
  // Says that a receiver may no longer be busy.
  void Resume();

  // Null for an output node.
  subdev::Source* source() const { return source_; }
  // From one buffer to the next: a frame, or a field if the source sends them one by one.
  Fraction Interval() const;
  // Logs the reason when the signal goes.
  bool HasSignal();

  uint64_t begun() const { return begun_; }
  void BeginFrame();
  void EndFrame(host::Time time);
  // Unpaced: makes sure that the frame at a node's `position` has begun, and moves that on.
  void Reach(uint64_t& position);

 private:
  void StartPacedFrame();

  const Context& context_;
  size_t entity_;
  subdev::Source* source_;
  std::vector<Receiver*> receivers_;
  uint64_t begun_ = 0;
  bool signal_ = true;
  std::optional<Pacer> pacer_;
  std::unique_ptr<host::Pending> start_;
};

}  // namespace v4l2emu::streaming
