#include "emulator/ctl/actions.h"

#include "emulator/ctl/light_action.h"
#include "emulator/ctl/source_actions.h"
#include "emulator/ctl/status_macros.h"
#include "emulator/ioctl/device.h"
#include "emulator/video/node.h"
#include "proto/ctl.pb.h"

namespace v4l2emu::ctl {
namespace {

using proto::ctl::Action;

// `Message` is Fail or Delay.
template <class Message>
absl::StatusOr<Effect> OnCall(const Message& message, ioctl::Injection injection,
                              const Locator& locator, CallFaults& faults) {
  TAKE_OR_RETURN(const Place place, locator.FindNode(message.entity()));
  TAKE_OR_RETURN(const std::string operation, FindOperation(message.ioctl(), locator, place));
  if (message.has_times() && message.times() == 0)
    return absl::InvalidArgumentError("times must be 1 or more");
  CallFault fault = {place, message.entity(), operation, injection, message.after()};
  if (message.has_times()) fault.times = message.times();
  return Effect{[&faults, fault] {
                  faults.Add(fault);
                  return absl::OkStatus();
                },
                true};
}

Effect OnBoards(const Locator& locator,
                std::function<void(ioctl::Emulator&, size_t board)> change) {
  return {[locator, change = std::move(change)] {
            for (const size_t board : locator.boards()) change(locator.emulator(), board);
            return absl::OkStatus();
          },
          true};
}

absl::StatusOr<Effect> OnVideo(const std::string& entity, const Locator& locator,
                               std::function<void(video::Node&)> change) {
  TAKE_OR_RETURN(const Place place, locator.FindVideo(entity));
  return OnDevice(locator, place, [place, change = std::move(change)](ioctl::Device& device) {
    change(device.video(place.entity.value()));
    return absl::OkStatus();
  });
}

absl::StatusOr<Effect> Drop(const proto::ctl::Drop& drop, const Locator& locator) {
  if (drop.percent() > 100) return absl::InvalidArgumentError("percent must be from 0 to 100");
  return OnVideo(drop.entity(), locator, [drop](video::Node& node) {
    if (drop.has_percent()) node.faults().drop_percent = drop.percent();
    node.faults().drop += drop.has_frames() || drop.has_percent() ? drop.frames() : 1;
  });
}

absl::StatusOr<Effect> FailQueue(const std::string& entity, const Locator& locator) {
  TAKE_OR_RETURN(const Place place, locator.FindVideo(entity));
  Effect effect = OnDevice(locator, place, [place](ioctl::Device& device) {
    const Result result = device.video(place.entity.value()).FailQueue();
    return result.ok() ? absl::OkStatus() : absl::FailedPreconditionError(result.reason());
  });
  effect.sudden = true;
  return effect;
}

absl::StatusOr<Effect> Freeze(const std::string& entity, const Locator& locator) {
  TAKE_OR_RETURN(const Place place, locator.FindVideo(entity));
  if (const board::Video& spec = locator.spec(place).video.value(); !spec.opaque || spec.output)
    return absl::InvalidArgumentError("\"" + entity + "\" is not an ISP's statistics node");
  return OnVideo(entity, locator, [](video::Node& node) { node.faults().frozen = true; });
}

void ClearFrameFaults(ioctl::Device& device) {
  for (size_t i = 0; i < device.board().entities.size(); ++i) {
    if (device.board().entities[i].video) device.video(i).ClearFaults();
  }
}

}  // namespace

absl::StatusOr<Effect> Prepare(const Action& action, const Locator& locator, CallFaults& faults,
                               const Scenes& scenes) {
  using ioctl::Emulator;
  using video::Node;
  switch (action.kind_case()) {
    case Action::kFail: {
      TAKE_OR_RETURN(const int error, FindErrno(action.fail().error()));
      return OnCall(action.fail(), {.error = error}, locator, faults);
    }
    case Action::kDelay:
      return OnCall(action.delay(),
                    {.delay = std::chrono::milliseconds(action.delay().milliseconds())}, locator,
                    faults);
    case Action::kUnplug:
      return OnBoards(locator, [](Emulator& emulator, size_t board) { emulator.Unplug(board); });
    case Action::kPlug:
      return OnBoards(locator, [](Emulator& emulator, size_t board) {
        if (!emulator.plugged(board)) emulator.Plug(board);
      });
    case Action::kReset:
      return OnBoards(locator, [&faults](Emulator& emulator, size_t board) {
        faults.Clear(board);
        emulator.Plug(board);
      });
    case Action::kClear:
      return OnBoards(locator, [&faults](Emulator& emulator, size_t board) {
        faults.Clear(board);
        ClearFrameFaults(emulator.device(board));
      });
    case Action::kDrop:
      return Drop(action.drop(), locator);
    case Action::kCorrupt:
      return OnVideo(
          action.corrupt().entity(), locator,
          [frames = action.corrupt().frames()](Node& node) { node.faults().corrupt += frames; });
    case Action::kStall:
      return OnVideo(action.stall().entity(), locator, [](Node& node) { node.SetStalled(true); });
    case Action::kResume:
      return OnVideo(action.resume().entity(), locator, [](Node& node) { node.SetStalled(false); });
    case Action::kFreeze:
      return Freeze(action.freeze().entity(), locator);
    case Action::kFailQueue:
      return FailQueue(action.fail_queue().entity(), locator);
    case Action::kWrapSequence:
      return OnVideo(action.wrap_sequence().entity(), locator,
                     [](Node& node) { node.WrapSequence(); });
    case Action::kWrapTimestamps:
      return OnVideo(action.wrap_timestamps().entity(), locator,
                     [](Node& node) { node.WrapTimestamps(); });
    case Action::kSignal:
      return PrepareSignal(action.signal(), locator);
    case Action::kSetControl:
      return PrepareControl(action.set_control(), locator);
    case Action::kScene:
      return PrepareScene(action.scene(), locator, scenes);
    case Action::kLight:
      return PrepareLight(action.light(), locator);
    case Action::KIND_NOT_SET:
      break;
  }
  return absl::InvalidArgumentError("the action is missing, or unknown to this version");
}

}  // namespace v4l2emu::ctl
