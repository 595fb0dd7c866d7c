// One frame of an engine, with all its buffers. The thread that owns device state describes it, a
// worker draws it, and the first returns the buffers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "emulator/host/frame_record.h"
#include "emulator/isp/layouts/layout.h"
#include "emulator/isp/processor.h"
#include "emulator/streaming/context.h"
#include "emulator/streaming/engine_stream.h"
#include "emulator/streaming/pictures.h"

namespace v4l2emu::streaming {

class FrameWork {
 public:
  using Frame = EngineStream::Frame;

  FrameWork(const Context& context, std::optional<size_t> isp, isp::Settings settings,
            std::shared_ptr<const host::FrameRecord> record);
  FrameWork(const FrameWork&) = delete;
  FrameWork& operator=(const FrameWork&) = delete;

  uint32_t sequence() const { return record_->sequence; }
  bool empty() const { return parts_.empty(); }

  // Adds the buffer that holds the frame, which comes before those that are filled.
  void Read(EngineStream& stream, const Frame& frame);
  // Adds a buffer for a picture or for statistics.
  void Fill(EngineStream& stream, const Frame& frame);
  // Adds a buffer that is only to be returned with the others.
  void Hold(EngineStream& stream, const Frame& frame, const absl::Status& status);
  // Not while it is being drawn.
  void Forget(const EngineStream& stream);

  void Draw(isp::Processor& processor);
  void Finish();

 private:
  enum class Role { kInput, kPicture, kStatistics, kHeld };

  struct Part {
    Role role;
    EngineStream* stream;
    Frame frame;
    Arriving arriving;
    Rect compose;
    Rect padded;
    bool frozen = false;
    absl::StatusOr<pixels::BytesUsed> result = pixels::BytesUsed();
  };

  std::optional<PicturePointer> StandIn(pipeline::StreamRef source);
  const PicturePointer& Raw();
  absl::StatusOr<isp::Statistics> Develop(isp::Processor& processor);
  absl::StatusOr<pixels::BytesUsed> Report(const Part& part,
                                           const isp::Statistics& statistics) const;

  const Context& context_;
  std::optional<size_t> isp_;
  isp::Settings settings_;
  uint32_t revision_;
  std::shared_ptr<const host::FrameRecord> record_;
  Describer describer_;
  std::vector<Part> parts_;

  // These two have only their formats until the worker gives them pixels.
  std::shared_ptr<pixels::Picture> input_;
  std::vector<std::shared_ptr<pixels::Picture>> developed_;  // One for each output.

  std::optional<size_t> input_node_;
  PicturePointer raw_;  // Null if nothing needs the ISP.
  std::vector<isp::Output> outputs_;
};

}  // namespace v4l2emu::streaming
