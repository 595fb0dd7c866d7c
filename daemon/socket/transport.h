// Messages on a client's socket. Nothing here ever waits for the client.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "daemon/loop/client_fd.h"
#include "daemon/wire/message.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::socket {

// `what`, and then errno's text.
absl::Status SystemError(const std::string& what);

host::UniqueFd NewSocket();

using loop::ClientFd;

struct Packet {
  enum class State { kReceived, kNothing, kNoDescriptor, kBroken };

  State state = State::kNothing;
  std::span<const std::byte> bytes;  // In the buffer that Receive was given.
  std::vector<ClientFd> fds;
};

Packet Receive(int socket, std::span<std::byte> buffer);

// Each is false if the client is gone, or has stopped reading. `fd` goes along unless it is -1.
bool SendBytes(int socket, std::span<const std::byte> bytes, int fd = -1);
bool SendReply(int socket, const wire::Reply& reply, int fd = -1);

}  // namespace v4l2emu::socket
