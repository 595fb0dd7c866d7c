// Messages on the two sockets, while frames flow. Each part of an input is tried as a message from
// the preload library, and else as a request of the control protocol.
#include <linux/videodev2.h>

#include <string>
#include <utility>

#include "absl/strings/str_split.h"
#include "daemon/socket/decode.h"
#include "tests/fuzz/habits.h"
#include "tests/fuzz/input.h"

namespace v4l2emu::fuzz {
namespace {

using Clients = std::vector<std::unique_ptr<Client>>;

// The blocks are whatever the client chose to send, and not what the call needs.
void Deliver(const socket::Message& message, const Clients& clients) {
  size_t bytes = 0;
  for (const host::Block& block : message.blocks) {
    Require(block.bytes.size() == block.range.size, "a block is as long as its range");
    bytes += block.bytes.size();
  }
  Require(bytes <= wire::kMaxData && message.blocks.size() <= wire::kMaxRanges &&
              message.descriptors.size() <= wire::kMaxDescriptors &&
              message.name.size() <= wire::kMaxName,
          "a message is within the format's limits");
  if (message.request.op != wire::Op::kIoctl) return;
  for (const auto& client : clients) {
    client->Submit({.request = message.request.code,
                    .argument = message.request.address,
                    .blocks = message.blocks});
  }
}

void Converse(const std::string& text) {
  static const board::Board kBoard = MustLoad("tests/fuzz/boards/plain.textproto");
  Session session(kBoard);
  Clients clients;
  for (const host::Node& node : session.emulator().nodes()) {
    clients.push_back(Open(session, node));
    if (node.title == "Capture") StartStreaming(*clients.back(), V4L2_MEMORY_MMAP);
  }
  for (const absl::string_view part : absl::StrSplit(text, kSeparator)) {
    // A copy of the exact size, so that reading past its end shows.
    const std::vector<char> bytes(part.begin(), part.end());
    if (const auto message = socket::Decode(std::as_bytes(std::span(bytes)))) {
      Deliver(*message, clients);
    } else if (session.Control(std::string(part))) {
      session.Advance(std::chrono::milliseconds(20));
      for (const auto& client : clients) Recycle(*client);
    }
  }
}

}  // namespace
}  // namespace v4l2emu::fuzz

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  v4l2emu::fuzz::Converse({data, size});
  return 0;
}
