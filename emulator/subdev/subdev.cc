#include "emulator/subdev/subdev.h"

#include <utility>

#include "emulator/abi/shell.h"
#include "emulator/subdev/adjusted_rules.h"
#include "emulator/subdev/analog_input.h"
#include "emulator/subdev/block_rules.h"
#include "emulator/subdev/flow.h"
#include "emulator/subdev/hdmi_input.h"
#include "emulator/subdev/sensor.h"

namespace v4l2emu::subdev {
namespace {

bool SameGeometry(const StreamState& a, const StreamState& b) {
  return a.format == b.format && a.crop == b.crop && a.compose == b.compose;
}

// Where a trim starts: in the middle, but on an even pixel so that a mosaic keeps its order.
int32_t TrimOffset(uint32_t trim) { return static_cast<int32_t>(trim / 4 * 2); }

// The renderer knows only the codes of Linux.
std::shared_ptr<const pixels::Picture> Drawn(pixels::Picture picture, const board::Entity& entity) {
  picture.format.code = abi::DrawnCode(entity.vendor_codes, picture.format.code);
  return std::make_shared<pixels::Picture>(std::move(picture));
}

}  // namespace

Subdev::Subdev(const board::Entity& spec, std::optional<uint32_t> mux_input)
    : spec_(spec), controls_(spec.controls) {
  if (spec.frame_sync) events_.Offer(V4L2_EVENT_FRAME_SYNC);
  if (spec.event_ioctls) events_.Offer(V4L2_EVENT_CTRL);
  if (spec.sensor) {
    auto rules = std::make_unique<SensorRules>(spec, controls_, active_);
    source_ = std::make_unique<Sensor>(*this, *rules);
    rules_ = std::move(rules);
  } else if (spec.hdmi) {
    hdmi_ = &AddBridge<HdmiInput>();
  } else if (spec.analog) {
    analog_ = &AddBridge<AnalogInput>();
  } else if (AdjustedRules::AreNeeded(spec)) {
    rules_ = std::make_unique<AdjustedRules>(spec);
  } else {
    rules_ = std::make_unique<BlockRules>(spec);
  }
  active_.mux_input = mux_input;
  active_ = DefaultState();
  // Sinks first, since their sources follow them.
  for (const bool sinks : {true, false}) {
    for (const board::Start& start : spec_.start) {
      if (spec_.pads[start.at.pad].sink == sinks) ApplyStart(start);
    }
  }
  if (source_ != nullptr) source_->ActiveChanged();
}

Subdev::~Subdev() = default;

template <class Input>
Input& Subdev::AddBridge() {
  auto input = std::make_unique<Input>(*this);
  Input& added = *input;
  rules_ = std::make_unique<BridgeRules>(spec_, added);
  source_ = std::move(input);
  return added;
}

void Subdev::ApplyStart(const board::Start& start) {
  const auto found = active_.streams.find(start.at);
  if (found == active_.streams.end()) return;
  StreamState& stream = found->second;
  const board::Pad& pad = spec_.pads[start.at.pad];
  if (start.format) {
    // The rectangles that the board leaves out are those that the format would have given.
    rules_->SetFormat(active_, start.at, *start.format);
    stream.format = *start.format;
    if (!pad.crop && pad.sink) stream.crop = Rect::Of(stream.format.size);
  }
  stream.crop = start.crop.value_or(stream.crop);
  if (!pad.compose) stream.compose = Rect::Of(stream.crop.size());
  stream.compose = start.compose.value_or(stream.compose);
  stream.interval = start.interval.value_or(stream.interval);
  if (pad.sink) rules_->ResetFollowers(active_, start.at);
}

State Subdev::DefaultState() const {
  State state = {.mux_input = active_.mux_input};
  if (spec_.routing) state.routes = spec_.routing->routes;
  CreateStreams(spec_, state);
  rules_->Reset(state);
  return state;
}

Result Subdev::ChangeActive(const std::function<void(State&)>& change) {
  State changed = active_;
  change(changed);
  if (streaming() && changed.routes != active_.routes) {
    return Error(EBUSY, "the routes cannot change while streaming");
  }
  for (const auto& [at, users] : running_) {
    const auto before = active_.streams.find(at);
    if (before != active_.streams.end() && !SameGeometry(before->second, changed.streams.at(at))) {
      RETURN_IF_ERROR(Error(spec_.errors.For("busy_format", EBUSY),
                            "that would change pad %s, which is streaming", NameOf(spec_, at)));
      if (source_ != nullptr) source_->HoldState();
      if (source_ == nullptr && !held_) held_ = active_;
    }
  }
  active_ = std::move(changed);
  if (source_ != nullptr) source_->ActiveChanged();
  return Ok();
}

void Subdev::SelectInput(std::optional<uint32_t> pad) {
  if (std::exchange(active_.mux_input, pad) != pad) Refresh();
}

std::vector<PadStream> Subdev::Inputs(PadStream source) const {
  if (source_ != nullptr) return {};
  return InputsOf(spec_, active_, source);
}

std::vector<PadStream> Subdev::Outputs(PadStream sink) const {
  return OutputsOf(spec_, active_, sink);
}

std::shared_ptr<const pixels::Picture> Subdev::Describe(PadStream source,
                                                        const Upstream& upstream) const {
  const std::map<PadStream, StreamState>& streams = running().streams;
  const auto found = streams.find(source);
  if (found != streams.end() && source_ != nullptr) {
    return Drawn(source_->Capture(source), spec_);
  }
  pixels::Composition composition;
  for (const PadStream sink : Inputs(source)) {
    std::shared_ptr<const pixels::Picture> input = upstream(sink);
    if (input == nullptr) continue;
    // A pad with no format passes on whatever comes.
    if (found == streams.end()) return input;
    const auto stream = streams.find(sink);
    const Rect whole = Rect::Of(input->format.size);
    pixels::Layer layer = {std::move(input), whole, whole};
    if (stream != streams.end()) {
      layer.crop = stream->second.crop;
      layer.compose = stream->second.compose;
    }
    const std::optional<board::Compose>& compose = spec_.pads[sink.pad].compose;
    const std::optional<Size> canvas = compose ? compose->canvas : std::nullopt;
    if (!canvas && !composition.layers.empty()) continue;
    composition.canvas = canvas.value_or(layer.compose.size());
    composition.layers.push_back(std::move(layer));
    if (!canvas) break;
  }
  if (found == streams.end()) return nullptr;
  // Statistics and embedded data may have a size that no picture has.
  if (const abi::Format& format = found->second.format;
      Rect::Of(format.size).empty() || format.size.width > kMaxDimension) {
    return std::make_shared<pixels::Picture>(pixels::Picture{format, pixels::Bytes{}});
  }

  const board::Pad& pad = spec_.pads[source.pad];
  composition.crop = found->second.crop;
  composition.crop.left += TrimOffset(pad.trim.width);
  composition.crop.top += TrimOffset(pad.trim.height);
  if (pad.independent && !pad.crop) composition.crop = Rect::Of(composition.canvas);
  return Drawn({found->second.format, std::move(composition)}, spec_);
}

void Subdev::StartStream(PadStream at) {
  if (running_.empty()) {
    if (source_ != nullptr) source_->BeginStream();
    controls_.SetStreaming(true, spec_.errors.For("busy_layout", EBUSY) != 0);
  }
  ++running_[at];
}

void Subdev::StopStream(PadStream at) {
  if (--running_.at(at) == 0) running_.erase(at);
  if (!running_.empty()) return;
  held_.reset();
  controls_.SetStreaming(false);
  if (source_ != nullptr) source_->EndStream();
}

void Subdev::FrameStarted(uint32_t sequence) {
  if (!spec_.frame_sync) return;
  v4l2_event event = {.type = V4L2_EVENT_FRAME_SYNC};
  event.u.frame_sync.frame_sequence = sequence;
  events_.Raise(event);
}

std::string Subdev::V4l2Ctl(const std::string& option, const std::string& argument) const {
  if (node_.empty()) return abi::ShellCommand({"v4l2-ctl", option, argument});
  return abi::ShellCommand({"v4l2-ctl", "-d", "/dev/" + node_, option, argument});
}

}  // namespace v4l2emu::subdev
