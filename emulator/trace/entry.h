// The record of one ioctl, for --trace and --verbose.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "emulator/abi/result.h"
#include "emulator/host/call.h"
#include "emulator/host/node.h"
#include "emulator/host/scheduler.h"
#include "emulator/trace/decode.h"

namespace v4l2emu::trace {

// Decodes a call's argument as it stands.
using Decoder = void (*)(host::Call& call, Json& out);

class Entry {
 public:
  // Records the request. `decoder` is null if the argument is absent or unknown.
  Entry(host::Time now, const host::Node& node, std::string_view ioctl, Decoder decoder,
        host::Call& call);
  ~Entry();

  // Records the outcome, and the reply if the client gets one.
  void Finish(const Result& result, bool copy_back, host::Call& call);

  // Without a newline.
  std::string JsonLine() const;
  std::string ForPeople() const;

 private:
  Decoder decoder_;
  std::unique_ptr<Json> json_;
};

}  // namespace v4l2emu::trace
