// One sub-device: its ACTIVE state, its controls and events, and its part in a stream.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/board/board.h"
#include "emulator/controls/handler.h"
#include "emulator/events/source.h"
#include "emulator/pixels/picture.h"
#include "emulator/subdev/rules.h"
#include "emulator/subdev/source.h"
#include "emulator/subdev/state.h"

namespace v4l2emu::subdev {

class AnalogInput;
class HdmiInput;

class Subdev {
 public:
  // A mux starts with the sink pad whose link is enabled.
  explicit Subdev(const board::Entity& spec, std::optional<uint32_t> mux_input = std::nullopt);
  Subdev(const Subdev&) = delete;
  Subdev& operator=(const Subdev&) = delete;
  ~Subdev();

  const board::Entity& spec() const { return spec_; }
  const Rules& rules() const { return *rules_; }
  const State& active() const { return active_; }
  // What a block's pictures follow: ACTIVE, as it was when they started.
  const State& running() const { return held_ ? *held_ : active_; }
  controls::Handler& controls() { return controls_; }
  events::Source& events() { return events_; }
  // Each is null unless the entity is one.
  Source* source() { return source_.get(); }
  HdmiInput* hdmi() { return hdmi_; }
  AnalogInput* analog() { return analog_; }

  // For the commands that messages suggest.
  void set_node(const std::string& name) { node_ = name; }
  std::string V4l2Ctl(const std::string& option, const std::string& argument) const;

  // Counts the open files of its node.
  void Opened() { ++open_files_; }
  void Closed() { --open_files_; }
  bool is_open() const { return open_files_ > 0; }

  // What a newly opened file has as TRY.
  State DefaultState() const;

  // Applies `change` to the ACTIVE state. If that would alter the routes, or a format or rectangle
  // of a stream that is running, it gives EBUSY and changes nothing.
  Result ChangeActive(const std::function<void(State&)>& change);
  // Lets the ACTIVE state follow a change to a control or to a bridge's timings.
  void Refresh() { rules_->Refresh(active_); }
  // Stores the interval that a sensor's controls give.
  void ReportInterval(PadStream at, Fraction interval) {
    active_.streams.at(at).interval = interval;
  }
  // Stores what a sensor remembers of a format.
  void ReportFormat(PadStream at, const abi::Format& format) {
    active_.streams.at(at).format = format;
  }
  // Makes a mux follow the sink pad whose link is enabled.
  void SelectInput(std::optional<uint32_t> pad);

  // The sink streams that feed a source stream. Empty where the entity makes the data itself.
  std::vector<PadStream> Inputs(PadStream source) const;
  // The source streams that a sink stream feeds.
  std::vector<PadStream> Outputs(PadStream sink) const;

  // The current frame on a source stream. `upstream` gives the frame at a sink, or null for none.
  using Upstream = std::function<std::shared_ptr<const pixels::Picture>(PadStream sink)>;
  std::shared_ptr<const pixels::Picture> Describe(PadStream source, const Upstream& upstream) const;

  // Counts the pipelines that use a stream, on a sink or a source pad.
  void StartStream(PadStream at);
  void StopStream(PadStream at);
  bool streaming() const { return !running_.empty(); }
  bool streaming(PadStream at) const { return running_.contains(at); }
  // Raises V4L2_EVENT_FRAME_SYNC if the entity has it.
  void FrameStarted(uint32_t sequence);

 private:
  template <class Input>
  Input& AddBridge();
  void ApplyStart(const board::Start& start);

  const board::Entity& spec_;
  controls::Handler controls_;
  events::Source events_;
  State active_;
  std::optional<State> held_;
  std::unique_ptr<Source> source_;
  HdmiInput* hdmi_ = nullptr;
  AnalogInput* analog_ = nullptr;
  std::unique_ptr<Rules> rules_;
  std::map<PadStream, int> running_;
  std::string node_;
  int open_files_ = 0;
};

}  // namespace v4l2emu::subdev
