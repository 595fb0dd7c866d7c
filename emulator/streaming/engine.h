// Serves several video nodes as one. A subclass says when a frame happens and which buffers it
// gets; this part latches its parameters and has it drawn.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <set>
#include <string_view>
#include <vector>

#include "emulator/host/frame_record.h"
#include "emulator/isp/layouts/layout.h"
#include "emulator/isp/processor.h"
#include "emulator/streaming/context.h"
#include "emulator/streaming/engine_stream.h"
#include "emulator/streaming/frame_work.h"

namespace v4l2emu::streaming {

class Engine {
 public:
  // That of an entity which has one. It lasts as long as the context.
  static Engine& Of(Context& context, size_t entity);

  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  void Join(EngineStream& stream);
  // Returns once no worker touches the stream's buffers.
  void Leave(EngineStream& stream);
  virtual void Queued(EngineStream& /*stream*/) {}
  // Goes on with whatever was waiting for a buffer or a stream.
  virtual void Pump() = 0;

  // Null before the first.
  const std::shared_ptr<const host::FrameRecord>& last_frame() const { return last_frame_; }

 protected:
  Engine(Context& context, size_t entity);

  // Follows Leave, which must begin no frame.
  virtual void Left(EngineStream& stream) = 0;
  // Follows the return of a frame's buffers.
  virtual void Finished() {}

  Context& context() const { return context_; }
  const board::Engine& spec() const { return spec_; }
  // By entity.
  const std::map<size_t, EngineStream*>& streams() const { return streams_; }
  // Null unless that node is streaming.
  EngineStream* StreamOf(std::optional<size_t> node) const;
  bool working() const { return !frames_.empty(); }

  // Gives the ISP's registers the values that a stream starts with.
  void ResetParameters();
  // Loads them from a buffer of the parameter node.
  absl::Status LoadParameters(const buffers::Buffer& buffer);
  // A frame that has the registers as they are now.
  std::unique_ptr<FrameWork> NewFrame(uint32_t sequence, std::vector<host::Reading> sensor);
  // Takes a buffer from each capture node that has one, and hands the frame to a worker.
  void Submit(std::unique_ptr<FrameWork> frame, host::Time time);
  // Frees what only a running engine needs, once its frames are done.
  void Rest();

 private:
  const isp::ParameterLayout* ParameterLayout() const;
  void StartWork();

  Context& context_;
  size_t entity_;
  const board::Engine& spec_;
  std::map<size_t, EngineStream*> streams_;
  const isp::ParameterLayout* layout_ = nullptr;  // That of the decoder.
  std::unique_ptr<isp::Decoder> decoder_;
  std::set<std::string_view> named_blocks_;
  std::shared_ptr<const host::FrameRecord> last_frame_;
  std::unique_ptr<isp::Processor> processor_;
  std::deque<std::unique_ptr<FrameWork>> frames_;
  std::unique_ptr<host::Pending> work_;  // On the first of them.
};

}  // namespace v4l2emu::streaming
