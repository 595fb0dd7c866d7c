// The way of every ioctl from its front end to its handler, and into the trace.
#pragma once

#include <memory>

#include "emulator/host/call.h"
#include "emulator/ioctl/file.h"
#include "emulator/ioctl/operation.h"
#include "emulator/ioctl/row.h"
#include "emulator/trace/entry.h"

namespace v4l2emu::ioctl {

// Here and below, `row` is null if the node does not have the ioctl.
host::Gather GatherFor(const Row* row, const Targets& targets, const host::Call& call);

class IoctlOperation final : public Operation {
 public:
  IoctlOperation(const OpenFile& file, const Row* row, host::Call&& call, File::IoctlDone&& done);

 private:
  Result Run() override;
  void Answer(const Result& result) override;

  Result CheckGathered() const;

  const Row* const row_;
  host::Call call_;
  const File::IoctlDone done_;
  const Result gathered_;
  std::unique_ptr<trace::Entry> entry_;  // Null unless somebody will read it.
};

}  // namespace v4l2emu::ioctl
