#include "emulator/ctl/light_action.h"

#include <vector>

#include "emulator/ctl/status_macros.h"
#include "emulator/ioctl/device.h"
#include "emulator/pixels/light.h"
#include "proto/ctl.pb.h"

namespace v4l2emu::ctl {

absl::StatusOr<Effect> PrepareLight(const proto::ctl::Light& message, const Locator& locator) {
  const pixels::Light light = {message.kelvin(), message.brightness()};
  if (absl::Status status = pixels::CheckLight(light); !status.ok()) return status;
  std::vector<Place> places;
  if (message.has_entity()) {
    TAKE_OR_RETURN(const Place place, locator.FindEntity(message.entity()));
    places = {place};
  } else {
    for (const size_t board : locator.boards()) {
      for (size_t i = 0; i < locator.emulator().boards()[board].entities.size(); ++i)
        places.push_back({board, i});
    }
  }
  std::erase_if(places, [&](Place place) { return !locator.spec(place).sensor; });
  if (places.empty()) return absl::InvalidArgumentError("only a sensor sees the light");

  return Effect{[&emulator = locator.emulator(), places, light] {
    for (const Place place : places) {
      if (absl::Status status = CheckPlugged(emulator, place); !status.ok()) return status;
    }
    for (const Place place : places)
      emulator.device(place.board).subdev(place.entity.value())->source()->set_light(light);
    return absl::OkStatus();
  }};
}

}  // namespace v4l2emu::ctl
