// How the control protocol's messages travel.
#pragma once

#include <sys/un.h>

#include <cstddef>
#include <string>
#include <string_view>

namespace google::protobuf {
class MessageLite;
}

namespace v4l2emu::ctl {

inline constexpr char kSocketName[] = "control";
inline constexpr size_t kHeaderBytes = 4;
// Room for the largest scene file and more, short of the 2 GiB at which protobuf gives up.
inline constexpr size_t kMaxMessageBytes = size_t{2000} << 20;

// The socket in an open run directory, by a path that is short however deep the directory lies.
sockaddr_un AddressIn(int directory);

// The message after its length.
std::string Frame(const google::protobuf::MessageLite& message);
// The length in a frame's first kHeaderBytes.
size_t LengthOf(std::string_view frame);

}  // namespace v4l2emu::ctl
