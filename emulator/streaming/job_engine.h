// An engine that works from memory to memory, and has no pace of its own.
#pragma once

#include <cstdint>
#include <memory>

#include "emulator/streaming/engine.h"

namespace v4l2emu::streaming {

// A job takes its buffers in the call that makes it possible, so which ones go together depends on
// the order of the client's calls alone, and not on how fast earlier jobs are drawn.
class JobEngine final : public Engine {
 public:
  JobEngine(Context& context, size_t entity) : Engine(context, entity) {}

  void Pump() override;

 private:
  void Left(EngineStream& stream) override;
  void Finished() override;

  bool MayRun() const;
  bool HasJob() const;
  void StartJob();

  bool running_ = false;
  uint32_t sequence_ = 0;
  std::unique_ptr<host::Pending> retry_;
};

}  // namespace v4l2emu::streaming
