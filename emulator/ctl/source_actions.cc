#include "emulator/ctl/source_actions.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "emulator/abi/names.h"
#include "emulator/abi/timings.h"
#include "emulator/board/text.h"
#include "emulator/controls/catalog.h"
#include "emulator/ctl/status_macros.h"
#include "emulator/ioctl/device.h"
#include "emulator/pixels/scene.h"
#include "emulator/subdev/analog_input.h"
#include "emulator/subdev/hdmi_input.h"
#include "proto/ctl.pb.h"

namespace v4l2emu::ctl {
namespace {

absl::Status UnknownSignal(const std::string& name, std::vector<std::string> choices) {
  choices.emplace_back("none");
  return absl::NotFoundError(
      absl::StrCat("there is no signal \"", name, "\"", board::Suggestion(name, choices)));
}

// The end of a message that names the entities of `board` for which `suits` holds, if any does.
template <class Suits>
std::string Elsewhere(const Locator& locator, size_t board, Suits suits) {
  std::string text;
  for (const board::Entity& entity : locator.emulator().boards()[board].entities) {
    if (suits(entity))
      absl::StrAppend(&text, text.empty() ? "; try \"" : " or \"", entity.name, "\"");
  }
  return text;
}

Effect OnSource(const Locator& locator, Place place, std::function<void(subdev::Subdev&)> change) {
  return OnDevice(locator, place, [place, change = std::move(change)](ioctl::Device& device) {
    change(*device.subdev(place.entity.value()));
    device.SourceChanged();
    return absl::OkStatus();
  });
}

absl::Status SetControl(controls::Control& control, const std::string& name, int64_t value) {
  const controls::Range& range = control.range();
  if (!controls::IsNumeric(control.spec()))
    return absl::InvalidArgumentError(absl::StrCat(name, " does not hold a number"));
  if (value < range.min || value > range.max) {
    return absl::OutOfRangeError(absl::StrCat(name, " goes from ", range.min, " to ", range.max,
                                              ", so it cannot be ", value));
  }
  control.SetValue(value);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Effect> PrepareSignal(const proto::ctl::Signal& signal, const Locator& locator) {
  TAKE_OR_RETURN(const Place place, locator.FindEntity(signal.entity()));
  const std::string& name = signal.signal();
  const bool none = absl::EqualsIgnoreCase(name, "none");
  if (locator.spec(place).hdmi) {
    const std::optional<v4l2_dv_timings> timings = abi::FindTimings(name);
    if (timings || none)
      return OnSource(locator, place,
                      [timings](subdev::Subdev& bridge) { bridge.hdmi()->SetSignal(timings); });
    std::vector<std::string> choices;
    for (const v4l2_dv_timings& known : abi::StandardTimings())
      choices.push_back(abi::TimingsName(known));
    return UnknownSignal(name, choices);
  }
  if (locator.spec(place).analog) {
    const uint32_t standard = abi::kAnalogStandards.Find(name).value_or(0);
    if (standard == 0 && !none)
      return UnknownSignal(name, board::NamesIn(abi::kAnalogStandards.entries()));
    return OnSource(locator, place,
                    [standard](subdev::Subdev& bridge) { bridge.analog()->SetSignal(standard); });
  }
  const auto is_bridge = [](const board::Entity& entity) { return entity.hdmi || entity.analog; };
  return absl::InvalidArgumentError(absl::StrCat("\"", signal.entity(),
                                                 "\" is not an HDMI or analog bridge",
                                                 Elsewhere(locator, place.board, is_bridge)));
}

absl::StatusOr<Effect> PrepareControl(const proto::ctl::SetControl& set, const Locator& locator) {
  TAKE_OR_RETURN(const Place place, locator.FindEntity(set.entity()));
  const auto is_named = [&](const controls::Spec& spec) {
    return absl::EqualsIgnoreCase(controls::NameOf(spec.title), set.control());
  };
  std::vector<std::string> choices;
  for (const controls::Spec& spec : locator.spec(place).controls) {
    choices.push_back(controls::NameOf(spec.title));
    if (!is_named(spec)) continue;
    return OnDevice(locator, place, [place, id = spec.id, set](ioctl::Device& device) {
      controls::Handler& handler = device.controls(place.entity.value());
      controls::Control& control = *handler.Find(id);
      absl::Status status = SetControl(control, set.control(), set.value());
      if (status.ok()) handler.Announce(control);
      return status;
    });
  }
  // A plain video node shows its sub-devices' controls as if they were its own.
  const std::string owner = Elsewhere(locator, place.board, [&](const board::Entity& entity) {
    return std::any_of(entity.controls.begin(), entity.controls.end(), is_named);
  });
  return absl::NotFoundError(absl::StrCat(
      "\"", set.entity(), "\" has no control \"", set.control(), "\"",
      owner.empty() ? board::Suggestion(set.control(), choices) : " of its own" + owner));
}

absl::StatusOr<Effect> PrepareScene(const proto::ctl::Scene& scene, const Locator& locator,
                                    const Scenes& scenes) {
  std::vector<Place> places;
  if (scene.has_entity()) {
    TAKE_OR_RETURN(const Place place, locator.FindEntity(scene.entity()));
    places = {place};
  } else {
    for (const size_t board : locator.boards()) {
      for (size_t i = 0; i < locator.emulator().boards()[board].entities.size(); ++i)
        places.push_back({board, i});
    }
  }
  std::erase_if(places, [&](Place place) {
    return locator.spec(place).video ||
           locator.emulator().device(place.board).subdev(place.entity.value())->source() == nullptr;
  });
  if (places.empty()) return absl::InvalidArgumentError("only a sensor or a bridge has a scene");

  TAKE_OR_RETURN(const std::shared_ptr<const pixels::Scene> loaded, scenes.Find(scene));
  return Effect{[&emulator = locator.emulator(), places, loaded] {
    for (const Place place : places) {
      if (absl::Status status = CheckPlugged(emulator, place); !status.ok()) return status;
    }
    for (const Place place : places)
      emulator.device(place.board).subdev(place.entity.value())->source()->set_scene(loaded);
    return absl::OkStatus();
  }};
}

}  // namespace v4l2emu::ctl
