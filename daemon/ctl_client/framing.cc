#include "daemon/ctl_client/framing.h"

#include <endian.h>
#include <google/protobuf/message_lite.h>
#include <sys/socket.h>

#include <cstdint>
#include <cstdio>
#include <cstring>

namespace v4l2emu::ctl {

sockaddr_un AddressIn(int directory) {
  sockaddr_un address = {.sun_family = AF_UNIX};
  std::snprintf(address.sun_path, sizeof(address.sun_path), "/proc/self/fd/%d/%s", directory,
                kSocketName);
  return address;
}

std::string Frame(const google::protobuf::MessageLite& message) {
  const uint32_t length = htole32(static_cast<uint32_t>(message.ByteSizeLong()));
  std::string frame(reinterpret_cast<const char*>(&length), kHeaderBytes);
  message.AppendToString(&frame);
  return frame;
}

size_t LengthOf(std::string_view frame) {
  uint32_t length = 0;
  std::memcpy(&length, frame.data(), kHeaderBytes);
  return le32toh(length);
}

}  // namespace v4l2emu::ctl
