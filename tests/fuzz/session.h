// A running board whose time moves only on request.
#pragma once

#include <memory>
#include <string>

#include "emulator/ctl/controller.h"
#include "emulator/ioctl/emulator.h"
#include "tests/support/fake_host.h"

namespace v4l2emu::fuzz {

struct SessionOptions {
  bool unpaced = true;
  bool verbose = false;  // Traces every call, which is slow.
};

class Session : private host::Log {
 public:
  explicit Session(const board::Board& board, SessionOptions options = {});

  ioctl::Emulator& emulator() { return *emulator_; }
  void Advance(host::Time duration = {}) { scheduler_.Advance(duration); }
  // Takes a request of the control protocol, as protobuf text or in its binary form. Gives whether
  // it was carried out.
  bool Control(const std::string& request);
  bool Control(proto::ctl::Request& request);

 private:
  bool Shows(Level level) const override { return verbose_ || level == Level::kNotice; }
  void Write(Level /*level*/, std::string_view /*message*/) override {}

  const bool verbose_;
  test::FakeScheduler scheduler_;
  std::unique_ptr<ioctl::Emulator> emulator_;
  std::unique_ptr<ctl::Controller> controller_;
};

// A board that must load: a built-in one, or a path from the root of the repository.
board::Board MustLoad(const std::string& name_or_path);

}  // namespace v4l2emu::fuzz
