// Messages on a client's socket. Nothing here ever waits for the client.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "daemon/wire/message.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::socket {

// `what`, and then errno's text.
absl::Status SystemError(const std::string& what);

host::UniqueFd NewSocket();

// A descriptor from a client. It may be anything, such as a file on a stalled FUSE mount whose
// close() never returns. So it is only to be had as one of the kinds that a call can use.
class ClientFd {
 public:
  explicit ClientFd(int fd) : fd_(fd) {}
  ClientFd(ClientFd&&) = default;
  ~ClientFd();

  // Each gives up the descriptor if it is of that kind, and an invalid one if not.
  host::UniqueFd TakeMemfd();
  host::UniqueFd TakeBuffer();  // A memfd or a dma-buf.
  host::UniqueFd TakeAddressSpace();
  host::UniqueFd TakeChannel();

 private:
  host::UniqueFd TakeIf(bool condition);
  std::string Target() const;

  host::UniqueFd fd_;
};

struct Packet {
  enum class State { kReceived, kNothing, kBroken };

  State state = State::kNothing;
  std::span<const std::byte> bytes;  // In the buffer that Receive was given.
  std::vector<ClientFd> fds;
};

Packet Receive(int socket, std::span<std::byte> buffer);

// Each is false if the client is gone, or has stopped reading. `fd` goes along unless it is -1.
bool SendBytes(int socket, std::span<const std::byte> bytes, int fd = -1);
bool SendReply(int socket, const wire::Reply& reply, int fd = -1);

}  // namespace v4l2emu::socket
