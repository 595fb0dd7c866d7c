#include "emulator/streaming/engine_stream.h"

#include "emulator/streaming/engine.h"
#include "emulator/streaming/port.h"

namespace v4l2emu::streaming {

EngineStream::EngineStream(Port& port, Engine& engine) : Stream(port), engine_(engine) {
  engine_.Join(*this);
}

EngineStream::~EngineStream() { engine_.Leave(*this); }

void EngineStream::Queued() { engine_.Queued(*this); }

void EngineStream::Pump() { engine_.Pump(); }

bool EngineStream::HasBuffer() const { return Flowing() && port().queue().HasWork(); }

}  // namespace v4l2emu::streaming
