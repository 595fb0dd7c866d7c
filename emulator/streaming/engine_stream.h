// The stream of a node that an engine serves.
#pragma once

#include <cstdint>
#include <vector>

#include "emulator/streaming/stream.h"
#include "emulator/streaming/transfer.h"

namespace v4l2emu::streaming {

class Engine;

class EngineStream final : public Stream {
 public:
  // What a worker keeps from one frame to the next.
  struct Tools {
    Painter painter;
    Scratch scratch;
    std::vector<uint8_t> statistics;
  };

  EngineStream(Port& port, Engine& engine);
  ~EngineStream() override;

  void Queued() override;
  void Pump() override;

  using Stream::Announce;
  using Stream::Finish;
  using Stream::Flowing;
  using Stream::Frame;
  using Stream::NextFrame;
  using Stream::port;

  bool HasBuffer() const;
  Tools& tools() { return tools_; }

 private:
  Engine& engine_;
  Tools tools_;
};

}  // namespace v4l2emu::streaming
