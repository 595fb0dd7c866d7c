// Checks the bytes that a client sent, and gives them a structure. Makes no system call.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "daemon/wire/message.h"
#include "emulator/host/call.h"

namespace v4l2emu::socket {

struct Message {
  wire::Request request;
  std::string name;                           // kOpen.
  std::vector<host::Block> blocks;            // kIoctl.
  std::vector<wire::Descriptor> descriptors;  // kIoctl.
};

// Nothing if `bytes` is not exactly one request within the format's limits.
std::optional<Message> Decode(std::span<const std::byte> bytes);

}  // namespace v4l2emu::socket
