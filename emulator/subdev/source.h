// The side of a sensor or bridge that makes frames.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/host/frame_record.h"
#include "emulator/pixels/picture.h"
#include "emulator/subdev/state.h"

namespace v4l2emu::subdev {

class Source {
 public:
  virtual ~Source() = default;

  // Why no frames come now, such as ENOLINK for an input without a signal.
  virtual Result CheckSignal() const { return Ok(); }
  // The time from the start of the current frame to the next, in seconds. Never 0.
  virtual Fraction FrameInterval() const = 0;
  // Starts a frame, once however many nodes receive it. Frame 0 starts a stream. Controls whose
  // delay has passed take effect here.
  virtual void BeginFrame(uint64_t frame) = 0;
  // Called before the first stream starts.
  virtual void BeginStream() {}
  // Called when the last stream has stopped.
  virtual void EndStream() {}
  // The current frame on one of the entity's streams.
  virtual pixels::Picture Capture(PadStream at) const = 0;
  // The exposure and the gains that are in effect for it.
  virtual std::vector<host::Reading> Readings() const { return {}; }

  // The ACTIVE state is about to change under a running stream, which must go on as it is.
  virtual void HoldState() {}
  // Lets the source follow a change to the ACTIVE state.
  virtual void ActiveChanged() {}
  // Follows that, if a client has set the format of a stream, even to what it was.
  virtual void FormatSet(PadStream /*at*/) {}
  // The same for its interval.
  virtual void IntervalSet(PadStream /*at*/) {}
  // A client has been given this TRY format.
  virtual void FormatTried(PadStream /*at*/, const abi::Format& /*format*/) {}

  void set_scene(std::shared_ptr<const pixels::Scene> scene) { scene_ = std::move(scene); }
  // Only a sensor sees it.
  const pixels::Light& light() const { return light_; }
  void set_light(const pixels::Light& light) { light_ = light; }

 protected:
  const std::shared_ptr<const pixels::Scene>& scene() const { return scene_; }

 private:
  std::shared_ptr<const pixels::Scene> scene_;
  pixels::Light light_;
};

}  // namespace v4l2emu::subdev
