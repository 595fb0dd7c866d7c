// What well-behaved programs do, which takes a fuzzer to states that chance would not reach.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "tests/fuzz/client.h"
#include "tests/fuzz/session.h"

namespace v4l2emu::fuzz {

// Null if the board is unplugged.
std::unique_ptr<Client> Open(Session& session, const host::Node& node, bool can_map = true);

// The V4L2_BUF_TYPE_* of a video node, whose format it leaves as the client's argument. Else 0.
uint32_t BufferType(Client& client);
void StartStreaming(Client& client, uint32_t memory);
// Dequeues a buffer and queues it again.
void Recycle(Client& client);
// Leaves one control, with room for a payload, as the client's argument.
void GetControl(Client& client, uint32_t id);

// Starts the board, and queries and sets up each node. Streams if its pictures are small.
void Exercise(const board::Board& board);

}  // namespace v4l2emu::fuzz
