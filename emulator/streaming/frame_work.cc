#include "emulator/streaming/frame_work.h"

#include <algorithm>
#include <utility>

#include "emulator/abi/bus_code.h"
#include "emulator/streaming/isp_stages.h"
#include "emulator/streaming/port.h"

namespace v4l2emu::streaming {

FrameWork::FrameWork(const Context& context, std::optional<size_t> isp, isp::Settings settings,
                     std::shared_ptr<const host::FrameRecord> record)
    : context_(context),
      isp_(isp),
      settings_(std::move(settings)),
      revision_(context.hardware.graph.board().device.hw_revision),
      record_(std::move(record)),
      describer_(context, [this](pipeline::StreamRef source) { return StandIn(source); }) {}

void FrameWork::Read(EngineStream& stream, const Frame& frame) {
  const buffers::Format& format = stream.port().config().format();
  input_ =
      std::make_shared<pixels::Picture>(pixels::Picture{BusFormatOf(format), pixels::Stored()});
  input_node_ = stream.port().entity();
  parts_.push_back({Role::kInput, &stream, frame, {input_, format}});
}

void FrameWork::Fill(EngineStream& stream, const Frame& frame) {
  Port& port = stream.port();
  if (port.spec().opaque) {
    parts_.push_back({Role::kStatistics, &stream, frame, {Raw(), port.config().format()}});
    parts_.back().frozen = port.faults().frozen;
    return;
  }
  const pipeline::Selections selections = port.config().selections();
  parts_.push_back({Role::kPicture, &stream, frame,
                    DescribeCapture(port, selections.crop(), describer_), selections.compose(),
                    selections.padded()});
}

void FrameWork::Hold(EngineStream& stream, const Frame& frame, const absl::Status& status) {
  parts_.push_back({Role::kHeld, &stream, frame});
  if (!status.ok()) parts_.back().result = status;
}

void FrameWork::Forget(const EngineStream& stream) {
  std::erase_if(parts_, [&](const Part& part) { return part.stream == &stream; });
}

std::optional<PicturePointer> FrameWork::StandIn(pipeline::StreamRef source) {
  if (source.entity == input_node_) {
    const Rect crop = context_.hardware.nodes[source.entity]->selections().crop();
    return Cropped(input_, crop, crop.size());
  }
  if (source.entity != isp_) return std::nullopt;
  const isp::Output output = IspOutput(context_.hardware, source.pad(), Raw()->format.size);
  outputs_.push_back(output);
  return developed_.emplace_back(
      std::make_shared<pixels::Picture>(pixels::Picture{output.format, pixels::Stored()}));
}

const PicturePointer& FrameWork::Raw() {
  if (raw_ != nullptr) return raw_;
  const subdev::Subdev& isp = *context_.hardware.subdevs[isp_.value()];
  raw_ = IspInput(isp, describer_.At({*isp_, {isp.spec().isp.value().input, 0}}));
  return raw_;
}

absl::StatusOr<isp::Statistics> FrameWork::Develop(isp::Processor& processor) {
  if (input_ != nullptr) {
    const auto part = std::ranges::find(parts_, Role::kInput, &Part::role);
    if (part == parts_.end()) return absl::AbortedError("the input stopped before it was read");
    auto stored = Fetch(*part->frame.buffer, part->arriving.format, part->stream->tools().scratch);
    if (!stored.ok()) return stored.status();
    input_->origin = pixels::Stored{*std::move(stored)};
  }
  if (raw_ == nullptr) return isp::Statistics();
  absl::StatusOr<isp::Products> products = processor.Process(*raw_, settings_, outputs_);
  if (!products.ok()) return products.status();
  for (size_t i = 0; i < developed_.size(); ++i) *developed_[i] = std::move(products->pictures[i]);
  return std::move(products->statistics);
}

absl::StatusOr<pixels::BytesUsed> FrameWork::Report(const Part& part,
                                                    const isp::Statistics& statistics) const {
  std::vector<uint8_t>& bytes = part.stream->tools().statistics;
  if (!part.frozen || bytes.empty()) {
    bytes = isp::FindStatisticsLayout(part.arriving.format.pixel->fourcc)
                ->encode(statistics, settings_, revision_);
  }
  return StoreBytes(bytes, *part.frame.buffer);
}

void FrameWork::Draw(isp::Processor& processor) {
  const absl::StatusOr<isp::Statistics> statistics =
      WithinMemory([&] { return Develop(processor); });
  for (Part& part : parts_) {
    if (part.role == Role::kHeld) continue;
    if (!statistics.ok()) {
      part.result = statistics.status();
    } else if (part.role == Role::kStatistics) {
      part.result = WithinMemory([&] { return Report(part, *statistics); });
    } else if (part.role == Role::kPicture) {
      part.result = WithinMemory([&] {
        return part.stream->tools().painter.Paint(*part.arriving.picture, part.arriving.format,
                                                  part.compose, part.padded, *part.frame.buffer);
      });
    }
  }
}

void FrameWork::Finish() {
  for (Part& part : parts_) {
    Port& port = part.stream->port();
    if (part.role == Role::kInput) port.set_shown(input_);
    if (part.role == Role::kPicture) port.set_shown(DescribeBuffer(part.arriving, part.compose));
    if (!port.spec().output) {
      SetBytesUsed(part.result, *part.frame.buffer);
      part.frame.stamp.record = record_;
    }
    part.stream->Finish(part.frame, part.result.status());
  }
}

}  // namespace v4l2emu::streaming
