#include "emulator/ioctl/row.h"
#include "emulator/media/handlers.h"

namespace v4l2emu::ioctl {

std::span<const Row> MediaRows() {
  static constexpr Row kRows[] = {
      ROW(MEDIA_IOC_DEVICE_INFO, media::GetDeviceInfo),
      ROW(MEDIA_IOC_ENUM_ENTITIES, media::EnumEntities),
      ROW(MEDIA_IOC_ENUM_LINKS, media::EnumLinks).Gathers<media::GatherLinks>(),
      ROW(MEDIA_IOC_SETUP_LINK, media::SetupLink).With(kChanges),
      ROW(MEDIA_IOC_G_TOPOLOGY, media::GetTopology).Gathers<media::GatherTopology>(),
  };
  return kRows;
}

}  // namespace v4l2emu::ioctl
